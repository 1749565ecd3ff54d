// A plugin with the habits of those in wide use, such as FluCoMa and VSTPlugin, which go beyond what the API promises.

#include <SC_PlugIn.h>
#include <cstdlib>
#include <cstring>
#include <thread>

static InterfaceTable* ft;

// A copy of scsynth's private ReplyAddress, whose function lies at byte 40 or 48, depending on the version of Boost.
struct Sender {
    alignas(8) char bytes[64];
    int functionAt;

    // The address has up to 15 letters.
    void send(const char* address) {
        char packet[20] = {};
        const size_t tags = (strlen(strcpy(packet, address)) + 4) / 4 * 4;
        packet[tags] = ',';
        void (*function)(void*, char*, int);
        memcpy(&function, bytes + functionAt, sizeof function);
        function(this, packet, tags + 4);
    }
};

static void release(World* world, void* data) { RTFree(world, data); }

// `/cmd greet FUNCTION_AT` replies from every kind of thread, through a copy of the address.
static void greet(World* world, void*, sc_msg_iter* args, void* replyTo) {
    auto* sender = static_cast<Sender*>(memset(RTAlloc(world, sizeof(Sender)), 0xFF, sizeof(Sender)));
    sender->functionAt = args->geti();
    memcpy(sender->bytes, replyTo, sender->functionAt + 16);
    sender->send("/from/audio");
    auto prepare = [](World*, void* data) {
        std::thread(&Sender::send, static_cast<Sender*>(data), "/from/thread").join();
        static_cast<Sender*>(data)->send("/from/worker");
        return true;
    };
    auto conclude = [](World*, void* data) {
        static_cast<Sender*>(data)->send("/from/last");
        return true;
    };
    DoAsynchronousCommand(world, sender, "greet", sender, prepare, nullptr, conclude, release, 0, nullptr);
}

// `/cmd resize BUFFER FRAMES` gives a buffer a ramp, by way of a smaller size, and frees what it replaces. With 0
// frames it only copies the mirror over the buffer.
struct Resize {
    int buffer, frames;
    float* replaced[2];
};

static void resize(World* world, void*, sc_msg_iter* args, void* replyTo) {
    auto* data = new (RTAlloc(world, sizeof(Resize))) Resize { args->geti(), args->geti(), {} };
    auto prepare = [](World* owner, void* data) {
        auto* self = static_cast<Resize*>(data);
        SndBuf* mirror = World_GetNRTBuf(owner, self->buffer);
        for (int step = 0; step < 2 && self->frames > 0; ++step) {
            self->replaced[step] = mirror->data;
            BufAlloc(mirror, 1, step == 0 ? 1 : self->frames, 44100);
        }
        for (int at = 0; at < self->frames; ++at) {
            mirror->data[at] = static_cast<float>(at) / self->frames;
        }
        return true;
    };
    auto apply = [](World* owner, void* data) {
        const int buffer = static_cast<Resize*>(data)->buffer;
        *World_GetBuf(owner, buffer) = *World_GetNRTBuf(owner, buffer);
        owner->mSndBufUpdates[buffer].writes++;
        return true;
    };
    auto conclude = [](World* owner, void* data) {
        auto* self = static_cast<Resize*>(data);
        free(self->replaced[0]);
        free(self->replaced[1]);
        return Print("probe: the mirror has %d frames\n", World_GetNRTBuf(owner, self->buffer)->frames) > 0;
    };
    DoAsynchronousCommand(world, replyTo, "resize", data, prepare, apply, conclude, release, 0, nullptr);
}

// `/cmd lend` frees real-time memory on a thread of its own, and on the audio thread what a worker has allocated.
static void lend(World* world, void*, sc_msg_iter*, void* replyTo) {
    static void* lent;
    static char* borrowed;
    void* before = lent;
    lent = RTAlloc(world, 1 << 20);
    Print("probe: the memory is %s\n", lent == before ? "used again" : "new");
    auto prepare = [](World* owner, void*) {
        std::thread(release, owner, lent).join();
        borrowed = static_cast<char*>(RTRealloc(owner, memset(RTAlloc(owner, 10), 7, 10), 1000));
        return true;
    };
    auto cleanUp = [](World* owner, void*) {
        Print("probe: a worker's memory holds %d\n", borrowed[9]);
        RTFree(owner, borrowed);
    };
    DoAsynchronousCommand(world, replyTo, "lend", nullptr, prepare, nullptr, nullptr, cleanUp, 0, nullptr);
}

// Gives its place in the def, and after the command "time" the sample of its block at which that came.
struct ProbePlace : Unit {
    float value;
};

void ProbePlace_next(ProbePlace* unit, int count) { Fill(count, OUT(0), unit->value); }

void ProbePlace_time(Unit* unit, sc_msg_iter*) { static_cast<ProbePlace*>(unit)->value = unit->mWorld->mSampleOffset; }

void ProbePlace_Ctor(ProbePlace* unit) {
    OUT0(0) = unit->value = unit->mParentIndex;
    SETCALC(ProbePlace_next);
}

// Gives how many of its kind have run before it in this block, which shows the order in which they run.
struct ProbeTurn : Unit {};

void ProbeTurn_next(ProbeTurn* unit, int count) {
    static int block = -1, turns;
    if (block != unit->mWorld->mBufCounter) {
        block = unit->mWorld->mBufCounter;
        turns = 0;
    }
    Fill(count, OUT(0), static_cast<float>(turns++));
}

void ProbeTurn_Ctor(ProbeTurn* unit) {
    OUT0(0) = 0;
    SETCALC(ProbeTurn_next);
}

// Halves what its two outputs hold, in the belief that they are its last two inputs.
struct ProbeInPlace : Unit {};

void ProbeInPlace_next(ProbeInPlace* unit, int count) {
    for (int at = 0; at < count; ++at) {
        OUT(0)[at] *= 0.5f;
        OUT(1)[at] *= 0.5f;
    }
}

// It also makes a static object, long after the plugin was loaded, as a library that it opened would.
static const char* lateObject = "was never made";

void ProbeInPlace_Ctor(ProbeInPlace* unit) {
    static struct Late {
        Late() { lateObject = "is alive"; }
        ~Late() { lateObject = "is gone"; }
    } late;
    SETCALC(ProbeInPlace_next);
}

C_LINKAGE SC_API_EXPORT void unload() { Print("probe: the late object %s\n", lateObject); }

// Overflows the stack.
struct ProbeAbyss : Unit {};

static int descend(int depth) {
    volatile char page[1024];
    page[0] = depth;
    return depth < 0 ? 0 : descend(depth + 1) + page[0];
}

void ProbeAbyss_Ctor(ProbeAbyss* unit) { OUT0(0) = descend(0); }

PluginLoad(Habits) {
    ft = inTable;
    DefinePlugInCmd("greet", greet, nullptr);
    DefinePlugInCmd("resize", resize, nullptr);
    DefinePlugInCmd("lend", lend, nullptr);
    DefineSimpleUnit(ProbePlace);
    DefineUnitCmd("ProbePlace", "time", ProbePlace_time);
    DefineSimpleUnit(ProbeTurn);
    DefineSimpleUnit(ProbeInPlace);
    DefineSimpleUnit(ProbeAbyss);
}
