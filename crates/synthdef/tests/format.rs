//! Reading and writing SCgf, sound and damaged.

use linac_synthdef::{Fault, Input, Rate, SynthDef, UGen, Variant, read, write};

/// The length of the magic, the version and the number of defs.
const HEADER: usize = 10;

fn tone() -> SynthDef {
    let ugen = |name: &str, rate, inputs: &[Input], outputs| UGen {
        name: name.into(),
        rate,
        special: 0,
        inputs: inputs.to_vec(),
        outputs: vec![rate; outputs],
    };
    SynthDef {
        name: "größe".into(),
        constants: vec![0.0],
        controls: vec![440.0],
        control_names: vec![("freq".into(), 0)],
        ugens: vec![
            ugen("Control", Rate::Control, &[], 1),
            ugen("SinOsc", Rate::Audio, &[wire(0, 0), Input::Constant(0)], 1),
            ugen("Out", Rate::Audio, &[Input::Constant(0), wire(1, 0)], 0),
        ],
        variants: vec![Variant { name: "größe.low".into(), controls: vec![110.0] }],
    }
}

fn wire(ugen: usize, output: usize) -> Input {
    Input::Wire { ugen, output }
}

fn refusal(damage: impl FnOnce(&mut SynthDef)) -> String {
    let mut def = tone();
    damage(&mut def);
    read(&write(&[def]).unwrap()).unwrap_err().to_string()
}

/// Two copies of [`tone`] in version 3, each followed by `tail`.
fn version_3(block_size: i32, factor: f32, tail: &[u8]) -> Vec<u8> {
    let plain = write(&[tone()]).unwrap();
    let def =
        [&plain[HEADER..], &block_size.to_be_bytes(), &[0; 4], &factor.to_be_bytes(), &[0; 4], tail].concat();
    let size = (def.len() as i32 + 4).to_be_bytes();
    [b"SCgf\0\0\0\x03\0\x02".as_slice(), &size, &def, &size, &def].concat()
}

#[test]
fn what_is_written_reads_back() {
    let defs = [tone(), SynthDef::default(), tone()];
    assert_eq!(read(&write(&defs).unwrap()).unwrap(), defs);
}

#[test]
fn versions_0_and_1_have_short_numbers() {
    let def = b"\x01a\0\x01\x3f\x80\0\0\0\0\0\0\0\x01\x02DC\x02\0\x01\0\x01\0\0\xff\xff\0\0\x02".as_slice();
    let old = read(&[b"SCgf\0\0\0\0\0\x02", def, def].concat()).unwrap();
    assert_eq!(old[1].constants, [1.0]);
    assert_eq!(old[1].ugens[0].inputs, [Input::Constant(0)]);
    assert_eq!(read(&[b"SCgf\0\0\0\x01\0\x02", def, b"\0\0", def, b"\0\0"].concat()).unwrap(), old);
}

#[test]
fn version_3_skips_what_it_does_not_know() {
    assert_eq!(read(&version_3(0, 1.0, b"later")).unwrap(), [tone(), tone()]);
}

#[test]
fn reblocking_and_resampling_are_refused_by_name() {
    assert!(read(&version_3(8, 1.0, b"")).unwrap_err().to_string().contains("Reblock"));
    assert!(read(&version_3(0, 2.0, b"")).unwrap_err().to_string().contains("Resample"));
}

#[test]
fn other_files_and_versions_are_refused() {
    assert_eq!(read(b"RIFF").unwrap_err().fault, Fault::NotScgf);
    assert_eq!(read(b"SCgf\0\0\0\x63\0\0").unwrap_err().fault, Fault::Version(99));
}

#[test]
fn a_bad_index_is_named_with_its_def_and_ugen() {
    let input = |input| refusal(|def| def.ugens[1].inputs[0] = input);
    assert_eq!(
        input(wire(2, 0)),
        "SynthDef \"größe\": UGen 1 (SinOsc): input 0 reads UGen 2, which is missing or comes later"
    );
    assert!(input(wire(1, 0)).contains("comes later"));
    assert!(input(wire(0, 1)).contains("no such output"));
    assert!(input(Input::Constant(1)).contains("constant 1"));
    assert!(refusal(|def| def.ugens[0].special = 1).contains("controls from index 1"));
}

#[test]
fn a_file_cut_anywhere_is_called_truncated() {
    let bytes = write(&[SynthDef { variants: vec![], ..tone() }]).unwrap();
    let without_variant_count = bytes.len() - 2;
    for end in 4..without_variant_count {
        assert!(read(&bytes[..end]).unwrap_err().to_string().contains("truncated"), "cut at {end}");
    }
    assert!(read(&bytes[..without_variant_count]).is_ok());
}

#[test]
fn a_huge_count_is_refused_before_anything_is_allocated() {
    let error = read(b"SCgf\0\0\0\x02\0\x01\x01a\x7f\xff\xff\xff").unwrap_err();
    assert_eq!(error.fault, Fault::Count("constants", i32::MAX));
}

#[test]
fn a_long_name_cannot_be_written() {
    let error = write(&[SynthDef { name: "x".repeat(256), ..tone() }]).unwrap_err();
    assert!(matches!(error.fault, Fault::LongName(_)));
}

#[test]
fn random_damage_is_refused_or_leaves_a_sound_def() {
    let mut random = fastrand::Rng::with_seed(1);
    let originals = [write(&[tone(), tone()]).unwrap(), version_3(0, 1.0, b"")];
    for round in 0..20_000 {
        let mut bytes = originals[round % 2].clone();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..bytes.len());
            bytes[at] = random.choice([0, 1, 2, 3, 0x7f, 0xff]).unwrap();
        }
        for def in read(&bytes).unwrap_or_default() {
            assert_eq!(def.check(), Ok(()));
        }
    }
}
