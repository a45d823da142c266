//! The copies of the user's program, each of which works on one point at a time.

use std::{
    collections::VecDeque,
    io::{BufRead, BufReader, Read, Write},
    process::{Child, ChildStdin, Command, Stdio},
    sync::mpsc::{self, Receiver, Sender},
    thread,
    time::{Duration, Instant},
};

use super::meter::Meter;
use crate::{control::Control, driver::black_box::Source, expr::limits};

/// How soon an interrupt or a limit is noticed.
const POLL: Duration = Duration::from_millis(20);

/// The time that a copy gets to end after its input is closed, and again after it is asked to.
const GRACE: Duration = Duration::from_secs(2);

/// A line of one copy, by its place. `None` is the end of its output.
type Output = (usize, Option<String>);

struct Running {
    process: Child,
    input: Option<ChildStdin>,
    /// The place of the point that it works on, and since when.
    point: Option<(usize, Instant)>,
}

pub struct Program {
    command: String,
    width: usize,
    timeout: Option<Duration>,
    control: Control,
    /// Each is started when there is first work for it.
    copies: Vec<Running>,
    waiting: VecDeque<(usize, String)>,
    outputs: (Sender<Output>, Receiver<Output>),
    meter: Meter,
}

impl Program {
    pub fn new(
        command: &str,
        width: usize,
        timeout: Option<Duration>,
        control: &Control,
    ) -> Program {
        Program {
            command: command.into(),
            width,
            timeout,
            control: control.clone(),
            copies: Vec::new(),
            waiting: VecDeque::new(),
            outputs: mpsc::channel(),
            meter: Meter::new(),
        }
    }

    fn start(&mut self) -> std::io::Result<()> {
        let mut process = shell(&self.command)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let (place, sender) = (self.copies.len(), self.outputs.0.clone());
        let (input, output) = (process.stdin.take(), process.stdout.take());
        self.copies.push(Running {
            process,
            input,
            point: None,
        });
        let listen = move || {
            let mut output = output.map(BufReader::new);
            while let Some(line) = output.as_mut().and_then(next_line) {
                if !line.trim().is_empty() && sender.send((place, Some(line))).is_err() {
                    return;
                }
            }
            _ = sender.send((place, None));
        };
        thread::Builder::new().spawn(listen).map(drop)
    }

    fn hand_out(&mut self) -> Result<(), String> {
        for place in 0..self.width {
            if self.waiting.is_empty() {
                break;
            }
            if place == self.copies.len() {
                self.start()
                    .map_err(|error| format!("cannot start the program: {error}"))?;
            }
            let copy = &mut self.copies[place];
            if let (None, Some(input)) = (copy.point, &mut copy.input)
                && let Some((at, point)) = self.waiting.pop_front()
            {
                // If it has ended, so has its output, which tells more.
                _ = input.write_all(format!("{point}\n").as_bytes());
                copy.point = Some((at, Instant::now()));
            }
        }
        Ok(())
    }

    fn longest_wait(&self) -> Duration {
        let waits = self
            .copies
            .iter()
            .filter_map(|copy| Some(copy.point?.1.elapsed()));
        waits.max().unwrap_or_default()
    }
}

fn next_line(output: &mut impl BufRead) -> Option<String> {
    let mut line = Vec::new();
    output
        .take(limits::INPUT_BYTES as u64)
        .read_until(b'\n', &mut line)
        .ok()?;
    // What a program printed as it died may be half a number.
    (line.ends_with(b"\n") || line.len() == limits::INPUT_BYTES)
        .then(|| String::from_utf8_lossy(&line).into_owned())
}

impl Source for Program {
    fn name(&self) -> String {
        self.command.clone()
    }

    fn width(&self) -> usize {
        self.width
    }

    fn ask(&mut self, points: &[String]) {
        self.waiting = points.iter().cloned().enumerate().collect();
    }

    fn answer(&mut self) -> Result<(usize, String), String> {
        while !self.control.is_stopped() {
            self.hand_out()?;
            match self.outputs.1.recv_timeout(POLL) {
                Ok((place, Some(line))) => {
                    let (at, _) = self.copies[place]
                        .point
                        .take()
                        .ok_or("the program printed more lines than it was given points")?;
                    self.meter.count();
                    return Ok((at, line));
                }
                Ok((place, None)) => {
                    let copy = &mut self.copies[place];
                    let status = copy
                        .ended_by(Instant::now() + GRACE)
                        .map_or("closed its output".into(), |status| {
                            format!("ended, with {status},")
                        });
                    return Err(format!(
                        "the program {status} before it had answered all points, each with a whole line"
                    ));
                }
                Err(_) => self.meter.wait(),
            }
            if let Some(limit) = self.timeout.filter(|&limit| self.longest_wait() > limit) {
                return Err(format!(
                    "the program gave no answer within the --timeout of {} s; it must flush its output after each line",
                    limit.as_secs_f64()
                ));
            }
        }
        Err("stopped".into())
    }

    fn tell(&mut self, line: &str, expected: Option<usize>) {
        self.meter.tell(line, expected);
    }
}

impl Running {
    fn ended_by(&mut self, deadline: Instant) -> Option<std::process::ExitStatus> {
        loop {
            match self.process.try_wait() {
                Ok(None) if Instant::now() < deadline => thread::sleep(POLL / 4),
                status => return status.ok()?,
            }
        }
    }
}

/// Closes each input, and ends the copies that do not end by themselves.
impl Drop for Program {
    fn drop(&mut self) {
        self.copies.iter_mut().for_each(|copy| copy.input = None);
        let deadline = Instant::now() + GRACE;
        self.copies
            .retain_mut(|copy| copy.point.is_some() || copy.ended_by(deadline).is_none());
        self.copies
            .iter_mut()
            .for_each(|copy| end(&mut copy.process, false));
        let deadline = Instant::now() + GRACE;
        for copy in &mut self.copies {
            if copy.ended_by(deadline).is_none() {
                end(&mut copy.process, true);
                _ = copy.process.wait();
            }
        }
    }
}

/// In a process group of its own, so that all that the shell starts can be ended.
#[cfg(unix)]
fn shell(command: &str) -> Command {
    use std::os::unix::process::CommandExt;
    let mut shell = Command::new("sh");
    shell.args(["-c", command]).process_group(0);
    shell
}

#[cfg(not(unix))]
fn shell(command: &str) -> Command {
    let mut shell = Command::new("cmd");
    shell.args(["/C", command]);
    shell
}

/// The milder signal lets `ssh` or `srun` end what they have started.
#[cfg(unix)]
fn end(process: &mut Child, by_force: bool) {
    use rustix::process::{Pid, Signal, kill_process_group};
    _ = kill_process_group(
        Pid::from_child(process),
        if by_force { Signal::KILL } else { Signal::TERM },
    );
}

#[cfg(not(unix))]
fn end(process: &mut Child, _: bool) {
    _ = process.kill();
}
