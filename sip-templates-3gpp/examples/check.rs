//! Checks a saved message against a table. Run it with `--help` for its options.

use std::io::Write;
use std::process::ExitCode;

use sip_templates_3gpp::sip_template::{Message, Party, Table, saved};
use sip_templates_3gpp::{Dialog, Registration, Release, Setup, TABLES, Transport, Verdict};

const USAGE: &str = "\
usage: check TABLE FILE [--cond A1,A3,A4] [--rel 14] [--set NAME=VALUE]...
                        [--request FILE] [--earlier FILE]... [--sender caller|callee] [--fork TAG]
       check TABLE --rows [--cond A1,A3,A4] [--rel 14] [--set NAME=VALUE]...

  TABLE      A.2.1, A.2.19, A.2.20, A.3.1 or 5.5.2.4-1, or a template's name such as Bye
  --cond     the conditions that hold, by number or name; those that they force are added
  --rel      the release (default: the newest)
  --set      an input, such as ue_host=192.0.2.10; one that TABLE does not use is ignored
  --request  the request that FILE answers
  --earlier  the earlier messages in order: a registration's from the REGISTER on, a call's from the INVITE on,
             a subscription's from the SUBSCRIBE or REFER on; --set wins over what a registration has settled
  --sender   who sent FILE (default: caller)
  --fork     the callee's tag in the fork that FILE must belong to (default: the fork that FILE names)
  --rows     print the rows that count, and check nothing

Exit status: 0 pass, 1 fail, 3 inconclusive, 2 the call or a file is unusable.";

/// Why the call or a file is unusable.
type Unusable = Box<dyn std::error::Error>;

#[derive(Default)]
struct Options {
    operands: Vec<String>,
    conditions: Vec<String>,
    release: Option<Release>,
    inputs: Vec<(String, String)>,
    request: Option<String>,
    earlier: Vec<String>,
    sender: Option<Party>,
    fork: Option<String>,
    wants_rows: bool,
    wants_help: bool,
}

fn main() -> ExitCode {
    match options().and_then(|options| run(&options)) {
        Ok(Verdict::Pass) => ExitCode::SUCCESS,
        Ok(Verdict::Fail) => ExitCode::from(1),
        Ok(Verdict::Inconclusive) => ExitCode::from(3),
        Err(cause) => {
            eprintln!("check: {cause}");
            ExitCode::from(2)
        }
    }
}

fn options() -> Result<Options, Unusable> {
    let mut options = Options::default();
    // An argument may be a secret, so an error does not repeat it.
    let arguments = std::env::args_os().enumerate().skip(1);
    let arguments = arguments.map(|(at, it)| it.into_string().map_err(|_| format!("argument {at} is not UTF-8")));
    let mut arguments = arguments.collect::<Result<Vec<_>, _>>()?.into_iter();
    while let Some(argument) = arguments.next() {
        let joined = argument.split_once('=').filter(|_| argument.starts_with("--"));
        let (flag, joined) = joined.map_or((argument.as_str(), None), |(flag, value)| (flag, Some(value.to_string())));
        let value = || joined.or_else(|| arguments.next()).ok_or(format!("{flag} needs a value"));
        match flag {
            "--cond" => {
                options.conditions.extend(value()?.split(',').filter(|it| !it.trim().is_empty()).map(String::from))
            }
            "--rel" => once(&mut options.release, value()?.parse()?, flag)?,
            "--set" => {
                // The text may be a secret, so an error does not repeat it.
                let setting = value()?;
                let (name, text) = setting.split_once('=').ok_or("--set takes NAME=VALUE")?;
                options.inputs.push((name.to_string(), text.to_string()));
            }
            "--request" => once(&mut options.request, value()?, flag)?,
            "--earlier" => options.earlier.push(value()?),
            "--sender" => match value()?.trim().to_lowercase().as_str() {
                "caller" => once(&mut options.sender, Party::Caller, flag)?,
                "callee" => once(&mut options.sender, Party::Callee, flag)?,
                other => return Err(format!("--sender is caller or callee, not `{other}`").into()),
            },
            "--fork" => once(&mut options.fork, value()?, flag)?,
            "--rows" => options.wants_rows = true,
            "--help" | "-h" => options.wants_help = true,
            _ if flag.starts_with("--") => return Err(format!("there is no option {flag}\n{USAGE}").into()),
            _ => options.operands.push(argument),
        }
    }
    Ok(options)
}

fn once<T>(slot: &mut Option<T>, value: T, flag: &str) -> Result<(), Unusable> {
    slot.replace(value).map_or(Ok(()), |_| Err(format!("{flag} is given twice").into()))
}

fn run(options: &Options) -> Result<Verdict, Unusable> {
    let (table, file) = match (&options.operands[..], options.wants_rows) {
        _ if options.wants_help => return print(format_args!("{USAGE}\n")).map(|()| Verdict::Pass),
        ([table, file], false) => (find_table(table)?, Some(file)),
        ([table], true) => (find_table(table)?, None),
        _ => return Err(format!("expected a table and a file\n{USAGE}").into()),
    };
    let request = options.request.as_deref().map(load).transpose()?;
    let earlier = Earlier::read(&options.earlier)?;
    let message = file.map(|file| load(file)).transpose()?;
    let parsed = message.as_ref().and_then(|message| Message::parse(message).ok());
    let setup = earlier.setup(&options.inputs, parsed.as_ref());

    let mut case = table
        .select(options.conditions.iter().map(String::as_str))?
        .release(options.release.unwrap_or(Release::NEWEST));
    if let Some(setup) = &setup {
        case = setup.give_to(case);
    }
    for (name, text) in &options.inputs {
        if table.uses_input(name) {
            case.set(name, text)?;
        } else if !TABLES.iter().any(|table| table.has_input(name)) {
            let known: Vec<&str> = table.inputs().map(|(name, _)| name).filter(|name| table.uses_input(name)).collect();
            return Err(format!("no table has an input `{name}`; {} uses {}", table.source(), known.join(", ")).into());
        }
    }
    if let Some(request) = &request {
        case = case.request(request);
    }
    let side = earlier.dialog_of(parsed.as_ref()).map(|dialog| dialog.side(options.sender.unwrap_or(Party::Caller)));
    if let Some(tag) = &options.fork {
        let fork = side.and_then(|side| side.fork(tag));
        case = case.dialog(fork.ok_or(format!("no earlier message makes a fork with the tag `{tag}`"))?);
    } else if let Some(side) = side {
        case = case.dialog(side);
    }
    if let Some(error) = case.report("").setup_error() {
        return Err(error.into());
    }
    let Some((file, message)) = file.zip(message.as_ref()) else {
        return print(format_args!("{}", case.rows())).map(|()| Verdict::Pass);
    };

    let report = case.report(message);
    if let Some(error) = report.setup_error() {
        return Err(error.into());
    } else if let Some(error) = report.parse_error() {
        return Err(format!("{file}: {error}").into());
    }
    print(format_args!("{report}")).map(|()| report.verdict())
}

/// A reader that has gone away, as `head` does, does not change the verdict.
fn print(text: std::fmt::Arguments<'_>) -> Result<(), Unusable> {
    match std::io::stdout().write_fmt(text) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

fn find_table(name: &str) -> Result<&'static Table, Unusable> {
    let known = || TABLES.iter().map(|table| format!("{table:?}")).collect::<Vec<_>>().join("\n  ");
    sip_templates_3gpp::table(name)
        .ok_or_else(|| format!("there is no table `{name}`; there are\n  {}", known()).into())
}

fn load(file: &str) -> Result<Vec<u8>, Unusable> {
    let saved = std::fs::read(file).map_err(|error| format!("{file}: {error}"))?;
    let mut buffer = vec![0; saved::buffer_size(saved.len())];
    let loaded = saved::load(&saved, &mut buffer).map_err(|error| format!("{file}: {error}"))?;
    if !loaded.mends().is_empty() {
        eprintln!("note: {file}: {}", loaded.mends());
    }
    Ok(loaded.as_bytes().to_vec())
}

/// What the earlier messages have told.
#[derive(Default)]
struct Earlier {
    registration: Option<Registration>,
    dialogs: Vec<Dialog>,
    /// The nonce of the latest 407 to a request that is no REGISTER.
    proxy_nonce: Option<String>,
}

impl Earlier {
    fn read(files: &[String]) -> Result<Self, Unusable> {
        let mut earlier = Self::default();
        for file in files {
            earlier.take(&load(file)?).map_err(|error| format!("{file}: {error}"))?;
        }
        Ok(earlier)
    }

    fn take(&mut self, bytes: &[u8]) -> Result<(), Unusable> {
        let message = Message::parse(bytes)?;
        if message.cseq().is_ok_and(|cseq| cseq.method == "REGISTER") {
            match &mut self.registration {
                Some(registration) => registration.update(&message)?,
                None => self.registration = Some(Registration::start(&message)?),
            }
            return Ok(());
        }
        if let Some(Ok(challenge)) = message.values("Proxy-Authenticate").next() {
            self.proxy_nonce = challenge.param("nonce").map(|nonce| nonce.to_string());
        }
        // A registration is followed by a subscription and then by calls. Without one, all is one dialog.
        let (call_id, is_one_dialog) = (message.call_id().ok(), self.registration.is_none());
        match self.dialogs.iter_mut().find(|dialog| is_one_dialog || Some(dialog.caller().call_id()) == call_id) {
            Some(dialog) => dialog.update(&message)?,
            None => self.dialogs.push(Dialog::start(&message)?),
        }
        Ok(())
    }

    /// The dialog with the message's Call-ID. Without one it is the latest, so that a wrong Call-ID fails its row; but
    /// a response after a registration may well start a dialog of its own.
    fn dialog_of(&self, message: Option<&Message<'_>>) -> Option<&Dialog> {
        let call_id = message.and_then(|message| message.call_id().ok());
        let may_be_new = self.registration.is_some() && message.is_some_and(|message| message.status().is_some());
        let own = self.dialogs.iter().find(|dialog| Some(dialog.caller().call_id()) == call_id);
        own.or(self.dialogs.last().filter(|_| !may_be_new))
    }

    /// The inputs that were set, and those that a registration has settled.
    fn setup<'a>(&'a self, inputs: &'a [(String, String)], message: Option<&Message<'_>>) -> Option<Setup<'a>> {
        let registration = self.registration.as_ref()?;
        let mut setup = Setup::new();
        if let Some(nonce) = &self.proxy_nonce {
            setup = setup.digest_nonce(nonce);
        }
        // A UE may change its transport, so the registration's counts only if the message has the same.
        let registered_over = Message::parse(registration.request()).ok().as_ref().and_then(transport);
        if let Some(transport) = registered_over.filter(|_| message.and_then(transport) == registered_over) {
            setup = setup.transport(transport);
        }
        for (name, text) in inputs {
            // The table judges each input that it uses when it is given them, and ignores the others.
            let _ = setup.set(name, text);
        }
        Some(setup.registration(registration))
    }
}

fn transport(message: &Message<'_>) -> Option<Transport> {
    let name = message.vias().next()?.ok()?.transport();
    [Transport::Udp, Transport::Tcp].into_iter().find(|transport| name.eq_ignore_ascii_case(transport.token()))
}
