//! sclang boots linac, and works with it.

use crate::support::{free_port, run_sclang};

/// Runs `work` between a boot and a quit.
fn session(protocol: &str, work: &str) -> Vec<String> {
    let (program, port) = (env!("CARGO_BIN_EXE_linac"), free_port());
    run_sclang(&format!(
        r#"Server.program = "exec" + {program:?}.shellQuote + "--driver none";
        Server.default = s = Server(\test, NetAddr("127.0.0.1", {port}), ServerOptions().protocol_(\{protocol}));
        s.bootSync;
        {work};
        s.quit;"#
    ))
}

#[test]
fn synths_and_buffers_work_over_udp_and_tcp() {
    let work = "
        b = Buffer.alloc(s, 8); s.sync; b.sine1([1], asWavetable: false); s.sync;
        c = Bus.control(s);
        SynthDef(\\peek, { Out.kr(c, Index.kr(b, 2)) }).add; s.sync;
        Synth(\\peek); s.sync;
        c.get { |value| ~say.(value) }; s.sync";
    for protocol in ["udp", "tcp"] {
        assert_eq!(session(protocol, work), ["1.0"]);
    }
}

#[test]
#[cfg(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]
fn control_buses_are_shared() {
    let work = "
        c = Bus.control(s); c.set(0.25); s.sync;
        ~say.(c.getSynchronous);
        c.setSynchronous(0.5);
        c.get { |value| ~say.(value) }; s.sync";
    assert_eq!(session("udp", work), ["0.25", "0.5"]);
}
