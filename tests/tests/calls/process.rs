//! A child process that is bounded in time and never outlives its test.

use std::io::{BufRead, BufReader, Read};
use std::net::SocketAddr;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use sip_template_tests::examples;

const PATIENCE: Duration = Duration::from_secs(60);

pub struct Process {
    child: Child,
    /// Of standard output and standard error alike.
    lines: Receiver<String>,
}

pub struct Ending {
    pub status: Option<i32>,
    pub output: String,
}

impl Process {
    pub fn start(mut command: Command) -> Self {
        let (reader, writer) = std::io::pipe().unwrap();
        let child = command.stdin(Stdio::null()).stdout(writer.try_clone().unwrap()).stderr(writer).spawn();
        let child = child.unwrap_or_else(|error| panic!("cannot run {}: {error}", command.get_program().display()));
        Self { child, lines: lines_of(reader) }
    }

    /// The `ecall` example, with arguments that hold no spaces.
    pub fn ecall(arguments: &str) -> Self {
        let mut command = Command::new(examples::path("ecall"));
        command.args(arguments.split_whitespace());
        Self::start(command)
    }

    /// The example as a PSAP, and the address that it says it has bound.
    pub fn psap(arguments: &str) -> (Self, SocketAddr) {
        let psap = Self::ecall(&format!("--role psap {arguments}"));
        let line = psap.lines.recv_timeout(PATIENCE).unwrap();
        let address = line.rsplit(' ').next().unwrap().parse().expect(&line);
        (psap, address)
    }

    pub fn end(mut self) -> Ending {
        let (deadline, mut output) = (Instant::now() + PATIENCE, String::new());
        loop {
            match self.lines.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
                Ok(line) => output += &(line + "\n"),
                Err(RecvTimeoutError::Timeout) => panic!("the process does not end:\n{output}"),
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        Ending { status: self.child.wait().unwrap().code(), output }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn lines_of(pipe: impl Read + Send + 'static) -> Receiver<String> {
    let (sender, lines) = mpsc::channel();
    let read = BufReader::new(pipe).split(b'\n').map_while(Result::ok);
    thread::spawn(move || read.map(|line| String::from_utf8_lossy(&line).into()).try_for_each(|it| sender.send(it)));
    lines
}

impl Ending {
    /// It exited so, and printed each of these.
    #[track_caller]
    pub fn is(&self, status: i32, texts: &[&str]) -> &Self {
        assert_eq!(self.status, Some(status), "{}", self.output);
        for text in texts {
            assert!(self.output.contains(text), "`{text}` is not in\n{}", self.output);
        }
        self
    }
}
