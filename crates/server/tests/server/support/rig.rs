//! A live server whose audio thread is the test's own.

use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use linac_protocol::{Time, bundle};
use linac_server::{Connection, Console, LiveOptions, LiveServer, Options, Player};

use super::defs::PLAYABLE;
use super::heap;
use super::words::{decode, encode};

pub const BLOCK: usize = 64;
pub const RATE: f64 = 48_000.0;
/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(120);
const MARK: &str = "/synced -77";

pub struct Client {
    pub connection: Connection,
    pub replies: Receiver<String>,
}

pub struct Rig {
    pub server: LiveServer,
    pub player: Player,
    /// Registered for notifications.
    pub client: Client,
    /// What the input channel plays.
    pub input: [f32; BLOCK],
    pub frames: u64,
    pub folder: tempfile::TempDir,
    posted: Arc<Mutex<String>>,
}

/// Two outputs and an input, on one thread, with all text added to `posted`.
pub fn options(posted: &Arc<Mutex<String>>) -> Options {
    let posted = posted.clone();
    let console = Console::new(move |text| posted.lock().unwrap().push_str(text));
    Options { outputs: 2, inputs: 1, threads: 1, seed: Some(1), console, ..Options::default() }
}

/// The time of a frame.
pub fn time_of(frame: u64) -> Time {
    Time(1 << 40).after(frame as f64 / RATE)
}

fn connect(server: &LiveServer) -> Client {
    let (sender, replies) = mpsc::channel();
    Client { connection: server.connect(move |packet| _ = sender.send(decode(packet))), replies }
}

impl Rig {
    /// A server that has the playable defs.
    pub fn new() -> Self {
        let mut rig = Self::with(|_, _| {});
        PLAYABLE.iter().for_each(|name| rig.check(&format!("/d_recv <{name}>"), "/done /d_recv"));
        rig
    }

    /// A server with no defs.
    pub fn with(choose: impl FnOnce(&mut Options, &mut LiveOptions)) -> Self {
        let posted = Arc::default();
        let (mut options, mut live) = (options(&posted), LiveOptions::default());
        choose(&mut options, &mut live);
        let (server, player) = LiveServer::hosted(&options, &live, RATE).unwrap();
        let (client, folder) = (connect(&server), tempfile::tempdir().unwrap());
        let mut rig = Self { server, player, client, input: [0.0; BLOCK], frames: 0, folder, posted };
        rig.check("/notify 1", "/done /notify 0 *");
        rig
    }

    /// Makes another client the one that speaks, and returns the last.
    pub fn switch_client(&mut self) -> Client {
        std::mem::replace(&mut self.client, connect(&self.server))
    }

    /// Makes a block, and returns its first channel.
    pub fn block(&mut self) -> [f32; BLOCK] {
        let (mut output, time) =
            ([[0.0; BLOCK]; 2], time_of(self.frames)..time_of(self.frames + BLOCK as u64));
        let calls = heap::calls_during(|| self.player.play(&self.input, output.as_flattened_mut(), time));
        assert_eq!(calls, 0, "the audio thread has used the system's allocator");
        self.frames += BLOCK as u64;
        output[0]
    }

    /// Makes blocks until something is found.
    pub fn until<T>(&mut self, mut look: impl FnMut(&mut Self) -> Option<T>) -> T {
        let began = Instant::now();
        loop {
            self.block();
            if let Some(found) = look(self) {
                return found;
            }
            assert!(began.elapsed() < PATIENCE, "the server hangs:\n{}", self.posted.lock().unwrap());
            std::thread::sleep(Duration::from_micros(100));
        }
    }

    fn messages(&self, text: &str) -> Vec<Vec<u8>> {
        let text = text.replace('$', self.folder.path().to_str().unwrap());
        text.split(';').filter(|text| !text.trim().is_empty()).map(encode).collect()
    }

    /// Sends messages, which `;` divides, as a bundle for a time. `$` stands for a folder of the test's.
    pub fn send_at(&self, time: Time, text: &str) {
        assert!(self.client.connection.send(&bundle(time, self.messages(text))));
    }

    pub fn send(&self, text: &str) {
        self.send_at(Time::IMMEDIATE, text);
    }

    /// Lets all that has been sent take effect, along with what that sets off, and returns the replies.
    pub fn settle(&mut self) -> Vec<String> {
        let mut replies = Vec::new();
        for _ in 0..2 {
            self.send("/sync -77");
            self.until(|rig| {
                replies.extend(rig.client.replies.try_iter());
                replies.iter().rposition(|reply| reply == MARK).map(|at| replies.remove(at))
            });
        }
        replies
    }

    /// Sends messages, and checks all replies. In `expected`, `*` stands for any text.
    #[track_caller]
    pub fn check(&mut self, text: &str, expected: &str) {
        self.send(text);
        let replies = self.settle();
        let expected: Vec<_> = expected.split_terminator("; ").collect();
        let agree = replies.len() == expected.len() && replies.iter().zip(&expected).all(|(a, b)| fits(a, b));
        assert!(agree, "after {text}\n     got {replies:?}\nexpected {expected:?}");
    }

    /// Sends messages that must not fail.
    #[track_caller]
    pub fn prepare(&mut self, text: &str) {
        self.send(text);
        let replies = self.settle();
        assert!(!replies.iter().any(|reply| reply.starts_with("/fail")), "after {text}: {replies:?}");
    }

    /// Waits until this has been posted, and returns all that has.
    pub fn await_post(&mut self, text: &str) -> String {
        self.until(|rig| Some(rig.posted.lock().unwrap().clone()).filter(|posted| posted.contains(text)))
    }
}

fn fits(text: &str, pattern: &str) -> bool {
    let Some((head, rest)) = pattern.split_once('*') else { return text == pattern };
    text.strip_prefix(head)
        .is_some_and(|text| (0..=text.len()).any(|at| text.get(at..).is_some_and(|end| fits(end, rest))))
}
