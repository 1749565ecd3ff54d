//! What each UGen is fed so that it has something to do.
//!
//! An input gets the word of its UGen's recipe, or else the word for its name, or else its default. A list gets
//! several words, with commas between them. [`Patch::source`](super::patch::Patch::source) says what they mean.

use linac_unit::{Declaration, InputDeclaration, Rate};

/// The word for an input of each name.
const BY_NAME: &[(&str, &str)] = &[
    ("in input inA left a w x in0", "sig"),
    ("inB right b y in1 in3 control", "sig2"),
    ("in2 azimuth", "slow"),
    ("trig trigger", "trig"),
    ("channels channelsArray inputArray array", "sig,sig2"),
    ("bus", "bus"),
    ("bufnum buf sndbuf", "sound"),
    ("buffer bufferA chain", "chain"),
    ("bufferB", "chain2"),
    ("list", "0.1,0.5,-0.3,0.8"),
    ("density", "300"),
];

/// Inputs that are also tried in motion.
const MOVING: &str =
    "freq rq bw bwr rs width coef delaytime decaytime lagTime rate level amp numharm density";

/// The UGens, and the inputs that differ. `outputs` is the number of channels, where that is free.
const RECIPES: &[(&str, &str)] = &[
    ("In InFeedback InTrig LagIn", "bus=written outputs=1"),
    ("XOut", "xfade=slow bus=written"),
    ("ReplaceOut", "bus=written"),
    ("LocalIn", "default=0.25,0.5"),
    ("DC", "in=0.25"),
    ("T2K", "in=atrig"),
    ("T2A", "in=ktrig offset=5"),
    ("K2A", "in=ksig"),
    ("A2K", "in=asig"),
    ("EnvGen", "gate=trig envelope=0,3,2,-99,1,0.002,5,-4,0.5,0.01,3,0,0,0.004,1,0"),
    ("IEnvGen", "index=slow envelope=0,0,2,1,0.4,1,0,1,0.6,5,-4,0.2"),
    ("Linen", "gate=trig releaseTime=0.01"),
    ("Klang", "partials=400,0.3,0,730,0.2,1"),
    ("Klank", "partials=400,0.1,0.2,730,0.05,0.1"),
    ("SOS", "a0=0.3 a1=0.2 a2=0.1 b1=0.5 b2=-0.3"),
    ("FOS", "a0=0.3 a1=0.2 b1=0.5"),
    ("MidEQ BPeakEQ BLowShelf BHiShelf", "db=6"),
    ("FreqShift", "freq=130"),
    ("DetectSilence", "in=trig time=0.002"),
    ("FreeSelf PauseSelf", "in=late"),
    ("Free", "trig=late id=self"),
    ("Pause", "gate=early id=self"),
    ("FreeSelfWhenDone PauseSelfWhenDone Done", "src=line"),
    ("NRand", "n=3"),
    ("TWindex", "in=trig array=0.2,0.5,0.3"),
    ("CoinGate", "prob=0.5 in=trig"),
    ("RandID", "id=3"),
    ("Pan2 LinPan2 Balance2 PanAz Rotate2", "pos=sig2"),
    ("XFade2 LinXFade2", "pan=slow"),
    ("PanAz DecodeB2", "outputs=4"),
    ("InRect", "left=-0.2 top=-0.3 right=0.4 bottom=0.2"),
    ("Index IndexL WrapIndex FoldIndex DegreeToKey", "in=index"),
    ("IndexInBetween", "bufnum=rising"),
    ("DetectIndex", "bufnum=rising in=0.5"),
    ("Shaper Osc COsc", "bufnum=wave"),
    ("VOsc VOsc3", "bufpos=morph"),
    ("Select", "which=index"),
    ("Schmidt", "lo=-0.1 hi=0.2"),
    ("Trig Trig1 TDelay", "in=trig dur=0.004"),
    ("SetResetFF PulseCount Stepper", "reset=late"),
    ("LinExp", "in=slow"),
    ("Blip Saw Pulse", "freq=300"),
    ("Vibrato AmpComp AmpCompA", "freq=hertz"),
    ("CheckBadValues", "in=spoilt post=0"),
    ("TBall", "in=trig damp=0.1 friction=0.0001"),
    ("PlayBuf", "rate=0.7 trigger=trig loop=1 outputs=1"),
    ("BufRd", "bufnum=stereo phase=frames interpolation=4"),
    ("BufWr", "bufnum=scratch phase=frames inputArray=sig"),
    ("RecordBuf", "bufnum=scratch preLevel=0.5 inputArray=sig"),
    ("SetBuf", "buf=scratch offset=300 values=3,0.1,0.2,0.3"),
    ("ClearBuf", "buf=filled"),
    ("MaxLocalBufs", "count=1"),
    ("DelayN DelayL DelayC CombN CombL CombC AllpassN AllpassL AllpassC Pluck", "delaytime=0.013"),
    ("BufDelayN BufDelayL BufDelayC BufCombN BufCombL BufCombC", "buf=local delaytime=0.009"),
    ("BufAllpassN BufAllpassL BufAllpassC", "buf=local delaytime=0.009"),
    ("Pluck", "trig=trig"),
    ("PitchShift", "windowSize=0.03 pitchRatio=1.3 timeDispersion=0.002"),
    ("DelTapWr", "buffer=scratch"),
    ("DelTapRd", "buffer=scratch phase=tap delTime=0.005"),
    ("Demand", "demandUGens=seq,beat"),
    ("Duty TDuty DemandEnvGen", "dur=beat level=seq"),
    ("Ddup Dstutter", "n=3"),
    ("Dconst", "sum=3"),
    ("Dpoll", "label=1,97"),
    ("Dbufrd", "phase=seq"),
    ("Dbufwr", "bufnum=scratch phase=500 input=seq"),
    ("Dseq Dser Dshuf Drand Dxrand", "repeats=20"),
    ("Dwrand", "repeats=20 list=2,0.3,0.7,0.1,0.5"),
    ("Dswitch Dswitch1", "index=seq"),
    ("Diwhite Dibrown", "hi=20"),
    ("Dibrown", "step=3"),
    ("GrainSin GrainFM GrainIn GrainBuf TGrains", "dur=0.03 pan=sig2"),
    ("Warp1", "pointer=slow windowSize=0.01 outputs=1"),
    ("GrainTap", "grainDur=0.001 pchRatio=1.2"),
    ("FFT FFTTrigger", "buffer=local"),
    ("FFT Pitch", "in=asig"),
    ("PV_MagAbove PV_MagBelow PV_MagClip PV_LocalMax", "threshold=0.7"),
    ("PV_MagSmear", "bins=3"),
    ("PV_MagShift PV_BinShift", "stretch=1.3 shift=2"),
    ("PV_BrickWall PV_RandComb PV_RandWipe PV_BinScramble PV_BinWipe", "wipe=0.4"),
    ("PV_RectComb PV_RectComb2", "numTeeth=7"),
    ("PV_PhaseShift", "shift=1"),
    ("PV_MagFreeze", "freeze=late"),
    ("PV_Copy", "bufferB=local"),
    ("Unpack1FFT PackFFT", "bufsize=512"),
    ("Unpack1FFT", "binindex=4"),
    ("PackFFT", "frombin=9 tobin=10 magsphases=4,20,0,10,1"),
    ("PV_JensenAndersen PV_HainsworthFoote", "threshold=0.001 waittime=0.015"),
    ("PV_HainsworthFoote", "proph=1 propf=0.5"),
    ("Loudness MFCC BeatTrack", "chain=chain1024"),
    ("BeatTrack2", "busindex=written numfeatures=1"),
    ("MFCC", "outputs=13"),
    ("KeyTrack", "chain=chain4096"),
    ("Onsets", "threshold=0.1 mingap=2"),
    ("Convolution", "kernel=sig2"),
    ("Convolution2 Convolution2L Convolution3", "kernel=sound framesize=256"),
    ("StereoConvolution2L", "kernelL=sound kernelR=wave framesize=256"),
    ("PartConv", "fftsize=256 irbufnum=parts"),
    ("Grain3", "grainDur=0.02 density=200 freqDev=50 waveBuf=sound windowBuf=wave"),
    ("ModMatrix", "resultBuf=scratch modBuf=rising paramBuf=wave scaleBuf=sound numMods=3 numParams=300"),
    ("ModMix", "scaleBuf=sound signals=sig,sig2,slow,0.5"),
    ("Unwrap", "lo=-0.1 hi=0.1"),
];

/// Whether a name is among several that spaces divide.
pub fn listed(names: &str, name: &str) -> bool {
    names.split(' ').any(|listed| listed == name)
}

fn setting(ugen: &Declaration, input: &str) -> Option<&'static str> {
    let mut settings = RECIPES
        .iter()
        .filter(|(names, _)| listed(names, ugen.name))
        .flat_map(|(_, recipe)| recipe.split(' '));
    settings.find_map(|setting| setting.strip_prefix(input)?.strip_prefix('='))
}

/// The words for one input. An input whose default is not 0 keeps it, whatever its name.
pub fn words(ugen: &Declaration, input: &InputDeclaration) -> Vec<String> {
    let by_name =
        BY_NAME.iter().find(|(names, _)| listed(names, input.name) && input.default.unwrap_or(0.0) == 0.0);
    match setting(ugen, input.name).or(by_name.map(|&(_, word)| word)) {
        Some(words) => words.split(',').map(String::from).collect(),
        None => vec![input.default.unwrap_or(0.0).to_string()],
    }
}

pub fn outputs(ugen: &Declaration) -> usize {
    match ugen.outputs {
        linac_unit::Outputs::Fixed(count) => count,
        linac_unit::Outputs::Many => setting(ugen, "outputs").map_or(2, |count| count.parse().unwrap()),
    }
}

/// Whether what it does shows in other units, and not in its output.
pub fn acts_on_the_synth(ugen: &Declaration) -> bool {
    listed("FreeSelf PauseSelf Free Pause RandSeed RandID", ugen.name)
}

pub fn can_move(input: &InputDeclaration) -> bool {
    listed(MOVING, input.name)
}

/// Whether a patch of this UGen differs when its inputs are in motion.
pub fn has_moving_inputs(ugen: &Declaration, rate: Rate) -> bool {
    matches!(rate, Rate::Audio | Rate::Control) && ugen.inputs.iter().any(can_move)
}

#[test]
fn each_recipe_is_for_inputs_that_exist() {
    let registry = linac_ugens::registry();
    for (names, recipe) in RECIPES {
        for (name, setting) in
            names.split(' ').flat_map(|name| recipe.split(' ').map(move |setting| (name, setting)))
        {
            let (ugen, (input, _)) = (registry.get(name).expect(name), setting.split_once('=').unwrap());
            assert!(
                input == "outputs" || ugen.inputs.iter().any(|known| known.name == input),
                "{name} has no {input}"
            );
        }
    }
}
