//! Has a C++ compiler check our layouts against SuperCollider's installed headers.

use std::fmt::Write;
use std::mem::offset_of;
use std::process::Command;

use super::*;
use crate::table::Table;

/// Asserts in C++ that a struct has the size of ours, and that each field lies where ours does.
macro_rules! same_layout {
    ($source:ident, $ours:ty = $theirs:ident { $($field:ident = $member:ident)* }) => {
        let theirs = stringify!($theirs);
        writeln!($source, "static_assert(sizeof({theirs}) == {});", size_of::<$ours>()).unwrap();
        $(
            let (member, offset) = (stringify!($member), offset_of!($ours, $field));
            writeln!($source, "static_assert(offsetof({theirs}, {member}) == {offset});").unwrap();
        )*
    };
}

fn assertions() -> String {
    let mut source = String::from("#include <cstddef>\n#include <SC_PlugIn.h>\n");
    writeln!(source, "static_assert(sc_api_version == {VERSION} && sc_server_supernova == {SUPERNOVA});")
        .unwrap();
    same_layout!(source, World = World {
        table = ft sample_rate = mSampleRate block_size = mBufLength block = mBufCounter
        audio_bus_count = mNumAudioBusChannels control_bus_count = mNumControlBusChannels inputs = mNumInputs
        outputs = mNumOutputs audio_buses = mAudioBus control_buses = mControlBus audio_stamps = mAudioBusTouched
        control_stamps = mControlBusTouched buffer_count = mNumSndBufs buffers = mSndBufs
        mirror = mSndBufsNonRealTimeMirror buffer_updates = mSndBufUpdates root = mTopGroup audio_timing = mFullRate
        control_timing = mBufRate generator_count = mNumRGens generators = mRGen synths = mNumGraphs
        realtime = mRealTime running = mRunning verbosity = mVerbosity reports_errors = mErrorNotification
        restricted_path = mRestrictedPath
    });
    same_layout!(source, Node = Node { id = mID world = mWorld parent = mParent is_group = mIsGroup });
    same_layout!(source, Graph = Graph {
        control_count = mNumControls controls = mControls sample_offset = mSampleOffset generator = mRGen
        subsample_offset = mSubsampleOffset local_buffers = mLocalSndBufs local_buffer_count = localBufNum
        local_buffer_room = localMaxBufNum
    });
    same_layout!(source, Unit = Unit {
        world = mWorld graph = mParent input_count = mNumInputs output_count = mNumOutputs rate = mCalcRate
        special = mSpecialIndex done = mDone input_wires = mInput output_wires = mOutput timing = mRate
        inputs = mInBuf outputs = mOutBuf calc = mCalcFunc block_len = mBufLength
    });
    same_layout!(source, Wire = Wire { source = mFromUnit rate = mCalcRate samples = mBuffer value = mScalarValue });
    same_layout!(source, Message = FifoMsg { perform = mPerformFunc free = mFreeFunc data = mData world = mWorld });
    same_layout!(source, Arguments = sc_msg_iter {
        data = data next = rdpos end = endpos tags = tags size = size read = count
    });
    same_layout!(source, Scope = ScopeBufferHnd { samples = data channels = channels max_frames = maxFrames });
    same_layout!(source, Timing = Rate {
        sample_rate = mSampleRate sample_duration = mSampleDur block_duration = mBufDuration block_rate = mBufRate
        per_block = mSlopeFactor radians_per_sample = mRadiansPerSample block_len = mBufLength
        triples = mFilterLoops after_triples = mFilterRemain per_triple = mFilterSlope
    });
    same_layout!(source, Buffer = SndBuf { coordinates = coord });
    same_layout!(source, Generator = RGen {});
    same_layout!(source, Table = InterfaceTable {
        sine_size = mSineSize sine_wavetable = mSineWavetable sine = mSine cosecant = mCosecant print = fPrint
        random_seed = fRanSeed define_unit = fDefineUnit define_command = fDefinePlugInCmd
        define_unit_command = fDefineUnitCmd define_generator = fDefineBufGen clear_outputs = fClearUnitOutputs
        system_allocate = fNRTAlloc system_reallocate = fNRTRealloc system_free = fNRTFree allocate = fRTAlloc
        reallocate = fRTRealloc free = fRTFree run_node = fNodeRun end_node = fNodeEnd send_trigger = fSendTrigger
        send_reply = fSendNodeReply send_to_worker = fSendMsgFromRT send_to_audio = fSendMsgToRT
        file_format = fSndFileFormatInfoFromStrings find_node = fGetNode find_synth = fGetGraph
        lock_workers = fNRTLock unlock_workers = fNRTUnlock empty_group = fGroup_DeleteAll done_action = fDoneAction
        start_command = fDoAsynchronousCommand allocate_buffer = fBufAlloc create_fft = fSCfftCreate
        forward_fft = fSCfftDoFFT inverse_fft = fSCfftDoIFFT destroy_fft = fSCfftDestroy
        claim_scope = fGetScopeBuffer publish_scope = fPushScopeBuffer release_scope = fReleaseScopeBuffer
    });
    source
}

#[test]
fn layouts_are_those_of_the_headers() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("layouts.cpp");
    std::fs::write(&file, assertions()).unwrap();
    let headers = ["plugin_interface", "common"].map(|part| format!("-I/usr/include/SuperCollider/{part}"));
    let compiled = Command::new("c++").args(["-std=c++17", "-fsyntax-only"]).args(headers).arg(file).output();
    let compiled = compiled.expect("the test needs a C++ compiler");
    assert!(compiled.status.success(), "{}", String::from_utf8_lossy(&compiled.stderr));
}
