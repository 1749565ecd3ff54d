/* The plugins' Print. It is variadic, so Rust cannot define it. */

#include <stdarg.h>
#include <stdio.h>

void linac_plugin_post(const char *text);

int linac_plugin_print(const char *format, ...) {
    char text[4096] = "";
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    linac_plugin_post(text);
    return length;
}
