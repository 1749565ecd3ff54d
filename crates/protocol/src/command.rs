//! The commands, with their names and numbers.

macro_rules! commands {
    ($($(#[$doc:meta])* $variant:ident $name:literal $(= $number:literal)?,)*) => {
        /// A command of the server. Those that scsynth lacks have no number, as it may take the next ones.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Command {
            $($(#[$doc])* $variant,)*
        }

        impl Command {
            /// Every command.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// The command of that name, which may lack its slash.
            pub fn from_name(name: &[u8]) -> Option<Self> {
                let name = name.strip_prefix(b"/").unwrap_or(name);
                $(if name == $name.as_bytes() {
                    return Some(Self::$variant);
                })*
                None
            }

            /// The command of that number.
            pub fn from_number(number: u32) -> Option<Self> {
                match number {
                    $($($number => Some(Self::$variant),)?)*
                    _ => None,
                }
            }

            /// The name, with its slash.
            pub fn address(self) -> &'static str {
                match self {
                    $(Self::$variant => concat!("/", $name),)*
                }
            }
        }
    };
}

commands! {
    /// Does nothing.
    None "none" = 0,
    /// Registers the sender for notifications, or drops it.
    Notify "notify" = 1,
    /// Asks for the counts and the load.
    Status "status" = 2,
    /// Ends the server.
    Quit "quit" = 3,
    /// Runs a plugin's command.
    PluginCommand "cmd" = 4,
    /// Loads SynthDefs from a blob.
    DefReceive "d_recv" = 5,
    /// Loads SynthDefs from the files that match a pattern.
    DefLoad "d_load" = 6,
    /// Loads the SynthDefs in and below a folder.
    DefLoadDir "d_loadDir" = 7,
    /// Forgets every SynthDef.
    DefFreeAll "d_freeAll" = 8,
    /// Starts a synth.
    SynthNew "s_new" = 9,
    /// Posts what nodes compute in the next block.
    NodeTrace "n_trace" = 10,
    /// Ends nodes.
    NodeFree "n_free" = 11,
    /// Pauses or resumes nodes.
    NodeRun "n_run" = 12,
    /// Maps controls to control buses.
    NodeMap "n_map" = 14,
    /// Sets controls.
    NodeSet "n_set" = 15,
    /// Sets ranges of controls.
    NodeSetRange "n_setn" = 16,
    /// Fills ranges of controls.
    NodeFill "n_fill" = 17,
    /// Moves nodes before others.
    NodeBefore "n_before" = 18,
    /// Moves nodes after others.
    NodeAfter "n_after" = 19,
    /// Sends a command to one unit of a synth.
    UnitCommand "u_cmd" = 20,
    /// Makes groups.
    GroupNew "g_new" = 21,
    /// Moves nodes to the heads of groups.
    GroupHead "g_head" = 22,
    /// Moves nodes to the tails of groups.
    GroupTail "g_tail" = 23,
    /// Empties groups.
    GroupFreeAll "g_freeAll" = 24,
    /// Sets control buses.
    BusSet "c_set" = 25,
    /// Sets ranges of control buses.
    BusSetRange "c_setn" = 26,
    /// Fills ranges of control buses.
    BusFill "c_fill" = 27,
    /// Gives a buffer zeroed memory.
    BufferAlloc "b_alloc" = 28,
    /// Loads a sound file into new memory.
    BufferAllocRead "b_allocRead" = 29,
    /// Reads a sound file into a buffer's memory.
    BufferRead "b_read" = 30,
    /// Writes a buffer to a sound file.
    BufferWrite "b_write" = 31,
    /// Frees a buffer's memory.
    BufferFree "b_free" = 32,
    /// Closes a buffer's file.
    BufferClose "b_close" = 33,
    /// Silences a buffer.
    BufferZero "b_zero" = 34,
    /// Sets samples.
    BufferSet "b_set" = 35,
    /// Sets ranges of samples.
    BufferSetRange "b_setn" = 36,
    /// Fills ranges of samples.
    BufferFill "b_fill" = 37,
    /// Fills a buffer by a named routine.
    BufferGenerate "b_gen" = 38,
    /// Posts incoming packets, or stops that.
    DumpOsc "dumpOSC" = 39,
    /// Asks for control buses.
    BusGet "c_get" = 40,
    /// Asks for ranges of control buses.
    BusGetRange "c_getn" = 41,
    /// Asks for samples.
    BufferGet "b_get" = 42,
    /// Asks for ranges of samples.
    BufferGetRange "b_getn" = 43,
    /// Asks for controls.
    SynthGet "s_get" = 44,
    /// Asks for ranges of controls.
    SynthGetRange "s_getn" = 45,
    /// Asks where nodes are.
    NodeQuery "n_query" = 46,
    /// Asks for the shapes of buffers.
    BufferQuery "b_query" = 47,
    /// Maps ranges of controls to control buses.
    NodeMapRange "n_mapn" = 48,
    /// Gives synths automatic ids.
    SynthNoId "s_noid" = 49,
    /// Ends every synth below groups.
    GroupDeepFree "g_deepFree" = 50,
    /// Drops the waiting bundles.
    ClearSchedule "clearSched" = 51,
    /// Asks for a reply once earlier asynchronous commands are done.
    Sync "sync" = 52,
    /// Forgets SynthDefs.
    DefFree "d_free" = 53,
    /// Loads channels of a sound file into new memory.
    BufferAllocReadChannel "b_allocReadChannel" = 54,
    /// Reads channels of a sound file into a buffer's memory.
    BufferReadChannel "b_readChannel" = 55,
    /// Posts what groups hold.
    GroupDumpTree "g_dumpTree" = 56,
    /// Asks what groups hold.
    GroupQueryTree "g_queryTree" = 57,
    /// Turns reports of failure on or off.
    Error "error" = 58,
    /// Starts a synth, with controls given as ranges.
    SynthNewRanges "s_newargs" = 59,
    /// Maps controls to audio buses.
    NodeMapAudio "n_mapa" = 60,
    /// Maps ranges of controls to audio buses.
    NodeMapAudioRange "n_mapan" = 61,
    /// Moves nodes to one place, in order.
    NodeOrder "n_order" = 62,
    /// Makes groups, as `/g_new` does.
    ParallelGroupNew "p_new" = 63,
    /// Asks for the version.
    Version "version" = 64,
    /// Asks how much real-time memory is free.
    MemoryStatus "rtMemoryStatus" = 65,
    /// Changes a buffer's sample rate.
    BufferSetSampleRate "b_setSampleRate" = 66,
    /// Moves the sound to another audio device.
    DeviceSwitch "device_switch",
    /// Asks for the audio device and the count of dropouts.
    DeviceQuery "device_query",
    /// Asks how much time the synths of defs take.
    DefCost "d_cost",
}
