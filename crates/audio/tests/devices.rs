//! The drivers on real devices: a private JACK server, and ALSA devices that are files.
#![cfg(target_os = "linux")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::fs::{self, File};
use std::io::Read;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use linac_audio::{Block, Device, Driver, Error, Request, Running};

thread_local!(static ALLOCATIONS: Cell<u64> = const { Cell::new(0) });

struct Counting;

// SAFETY: it passes every call on to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's promises are the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller's promises are the same.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// A folder with an ALSA set-up that has no default device. JACK and the environment are global to the
/// process, so the tests take turns.
fn studio() -> MutexGuard<'static, PathBuf> {
    static STUDIO: LazyLock<Mutex<PathBuf>> = LazyLock::new(|| {
        let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("studio");
        let _ = fs::remove_dir_all(&folder);
        fs::create_dir_all(&folder).unwrap();
        assert!(Command::new("mkfifo").arg(folder.join("out")).status().unwrap().success());
        let config = r#"
            pcm.tape { type file; slave.pcm { type null }; file "DIR/out"; format raw; hint.description "Tape deck" }
            pcm.words { type linear; slave { pcm tape; format S16_LE }; hint.description "Sixteen bits" }
            pcm.bin { type null; hint.description "Discards" }
            pcm.hw {
                @args [ CARD DEV ]; @args.CARD.type string; @args.DEV.type integer; type null
            }
            namehint.pcm.seventh "hw:CARD=7,DEV=0|DESCSeventh"
            pcm.microphone {
                type file; slave.pcm { type null }; file "/dev/null"; infile "DIR/in"; hint.description "Microphone"
            }"#;
        fs::write(folder.join("alsa.conf"), config.replace("DIR", folder.to_str().unwrap())).unwrap();
        // SAFETY: every test waits for this before it starts a thread or calls into C.
        unsafe {
            std::env::set_var("ALSA_CONFIG_PATH", folder.join("alsa.conf"));
            std::env::set_var("PULSE_SERVER", "unix:/nonexistent");
            std::env::set_var("JACK_DEFAULT_SERVER", "linac-driver-tests");
            std::env::remove_var("SC_JACK_DEFAULT_INPUTS");
            std::env::remove_var("SC_JACK_DEFAULT_OUTPUTS");
        }
        Mutex::new(folder)
    });
    STUDIO.lock().unwrap_or_else(PoisonError::into_inner)
}

#[track_caller]
fn eventually(what: &str, mut is_true: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(60);
    while !is_true() {
        assert!(Instant::now() < deadline, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

struct Jack(Child);

impl Jack {
    fn start(rate: &str) -> Self {
        let mut jackd = Command::new("jackd");
        jackd
            .args(["-r", "-d", "dummy", "-p", "1024", "-r", rate])
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        let jack = Self(jackd.spawn().expect("jackd is installed"));
        eventually("JACK", || linac_audio::devices().iter().any(|device| device.driver == Driver::Jack));
        jack
    }

    fn connections(&self) -> String {
        String::from_utf8(Command::new("jack_lsp").arg("-c").output().unwrap().stdout).unwrap()
    }
}

impl Drop for Jack {
    fn drop(&mut self) {
        let _ = Command::new("kill").arg(self.0.id().to_string()).status();
        let _ = self.0.wait();
    }
}

/// Plays a count of frames on the first output, and the first input, if there is one, on the second.
struct Player {
    running: Running,
    sample_rate: u32,
    posted: Arc<Mutex<String>>,
    /// Blocks so far, and allocations that an audio thread made between two of them.
    counts: Arc<[AtomicU64; 2]>,
}

fn count_at(frame: usize) -> f32 {
    (frame % 1000 + 1) as f32 / 1024.0
}

impl Player {
    fn start(request: Request) -> Result<Self, Error> {
        let (posted, counts) = <(Arc<Mutex<String>>, Arc<[AtomicU64; 2]>)>::default();
        let (log, shared) = (posted.clone(), counts.clone());
        let device = Device::open(request, move |line| *log.lock().unwrap() += &format!("{line}\n"))?;
        let sample_rate = device.sample_rate();
        thread_local!(static SEEN: Cell<Option<u64>> = const { Cell::new(None) });
        let running = device.start(move |block: Block| {
            let first = shared[0].fetch_add(1, Relaxed) as usize * 64;
            let before = SEEN.replace(Some(ALLOCATIONS.get()));
            shared[1].fetch_add(before.map_or(0, |before| ALLOCATIONS.get() - before), Relaxed);
            let samples = (first..first + 64).map(count_at).chain(block.input.iter().copied());
            block.output.iter_mut().zip(samples).for_each(|(output, sample)| *output = sample);
        })?;
        Ok(Self { running, sample_rate, posted, counts })
    }

    #[track_caller]
    fn has_said(&self, words: &str) {
        eventually(words, || self.posted.lock().unwrap().contains(words));
    }

    #[track_caller]
    fn plays_on(&self, device: &str) {
        eventually(device, || self.running.device_name() == device);
        let before = self.counts[0].load(Relaxed);
        eventually("blocks", || self.counts[0].load(Relaxed) > before + 50);
        assert_eq!(self.counts[1].load(Relaxed), 0, "allocations on the audio thread");
    }
}

/// Plays on a device that ends in the pipe, and gives its first stereo frames after the leading silence.
fn listen<const N: usize>(request: Request, decode: fn([u8; N]) -> f32) -> Vec<[f32; 2]> {
    let folder = studio();
    fs::write(folder.join("in"), 0.25f32.to_le_bytes().repeat(1 << 22)).unwrap();
    // Holding both ends keeps the pipe from closing while ALSA opens and closes the device.
    let mut pipe = File::options().read(true).write(true).open(folder.join("out")).unwrap();
    let player = Player::start(request).unwrap();
    let mut sample = || {
        let mut bytes = [0; N];
        pipe.read_exact(&mut bytes).unwrap();
        decode(bytes)
    };
    let frames = std::iter::repeat_with(|| [sample(), sample()]).skip_while(|frame| frame[0] == 0.0);
    let frames = frames.take(100_000).collect();
    assert_eq!(player.counts[1].load(Relaxed), 0, "allocations on the audio thread");
    let mut drain = File::open(folder.join("out")).unwrap();
    let drain = std::thread::spawn(move || std::io::copy(&mut drain, &mut std::io::sink()));
    drop((player, pipe));
    drain.join().unwrap().unwrap();
    frames
}

fn card(name: &str) -> Request {
    Request { driver: Driver::Cpal, device: Some(name.into()), period: Some(300), ..Request::default() }
}

#[test]
fn a_card_plays_every_frame_and_records() {
    let request = Request { inputs: 1, input_device: Some("microphone".into()), ..card("tape DECK") };
    let frames = listen(request, f32::from_le_bytes);
    assert!(frames.iter().enumerate().all(|(at, frame)| frame[0] == count_at(at)));
    assert!(frames.iter().any(|frame| frame[1] == 0.25));
}

#[test]
fn a_card_that_takes_only_integers_gets_them() {
    let frames = listen(card("words"), |bytes| f32::from(i16::from_le_bytes(bytes)) / 32768.0);
    assert!(frames.iter().enumerate().all(|(at, &frame)| frame == [count_at(at), 0.0]));
}

#[test]
fn a_wrong_name_lists_the_right_ones() {
    let _turn = studio();
    let error = Player::start(card("gramophone")).err().unwrap().to_string();
    assert!(error.contains("gramophone") && error.contains("tape"), "{error}");
}

#[test]
fn without_a_device_the_silent_clock_runs_and_says_so() {
    let _turn = studio();
    let player = Player::start(Request::default()).unwrap();
    player.plays_on("silent clock");
    assert_eq!(player.posted.lock().unwrap().lines().filter(|line| line.contains("silent clock")).count(), 1);
    assert!(matches!(player.running.switch(Driver::Jack, None), Err(Error::NoJack)));
    player.plays_on("silent clock");
}

#[test]
fn jack_can_go_and_come_back_at_another_rate() {
    let _turn = studio();
    let jack = Jack::start("48000");
    let request =
        Request { inputs: 1, sample_rate: Some(22050), jack_as_scsynth: false, ..Request::default() };
    let player = Player::start(request).unwrap();
    player.plays_on("JACK");
    assert_eq!(player.sample_rate, 48000);
    let wiring = "SuperCollider:in_1\n   system:capture_1\nSuperCollider:out_1\n   system:playback_1\nSuperCollider:out_2\n";
    assert!(jack.connections().contains(wiring), "{}", jack.connections());

    drop(jack);
    player.plays_on("silent clock");
    assert!(player.running.meters().dropouts() > 0);

    let jack = Jack::start("44100");
    player.plays_on("JACK");
    assert!(jack.connections().contains(wiring), "{}", jack.connections());
    let posted = player.posted.lock().unwrap().clone();
    assert!(posted.contains("is gone") && posted.contains("is back"), "{posted}");

    player.running.switch(Driver::None, None).unwrap();
    assert!(!jack.connections().contains("SuperCollider"));
    player.running.switch(Driver::Jack, Some("linac-driver-tests:other".into())).unwrap();
    player.plays_on("JACK");
    assert!(jack.connections().contains("other:out_1"));
    drop(player);
}

#[test]
fn alsas_short_names_are_known() {
    let _turn = studio();
    assert_eq!(Player::start(card("hw:7")).unwrap().running.device_name(), "hw:CARD=7,DEV=0");
}

#[test]
fn a_thread_that_never_sleeps_gets_no_priority() {
    let _turn = studio();
    Player::start(card("bin")).unwrap().has_said("never sleeps");
}

#[test]
fn jack_is_taken_up_when_it_comes_and_left_for_a_card() {
    let _turn = studio();
    let player = Player::start(Request::default()).unwrap();
    player.plays_on("silent clock");
    let jack = Jack::start("48000");
    player.plays_on("JACK");
    assert_eq!(player.running.switch(Driver::Auto, Some("bin".into())).unwrap(), "bin");
    assert!(!jack.connections().contains("SuperCollider"));
    assert_eq!(player.running.switch(Driver::Auto, Some("JACK".into())).unwrap(), "JACK");
    assert!(jack.connections().contains("SuperCollider:out_1"));
    drop(player);
}

#[test]
fn what_jack_cannot_do_is_said() {
    let _turn = studio();
    let jack = Jack::start("48000");
    let request = Request { sample_rate: Some(44100), period: Some(64), ..Request::default() };
    let player = Player::start(request).unwrap();
    for words in ["does not offer 44100 Hz", "1024 frames, not 64", "no output is connected"] {
        player.has_said(words);
    }
    assert!(!jack.connections().contains("   "), "{}", jack.connections());
    drop(player);
}
