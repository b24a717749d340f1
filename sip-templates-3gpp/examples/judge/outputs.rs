//! Where the judgements go: to standard output, and to the files that were asked for.

use std::fs::File;
use std::io::{self, BufWriter, Stdout, Write};
use std::path::{Path, PathBuf};

use sip_templates_3gpp::Verdict;
use sip_templates_3gpp::judge::Judgement;
use sip_templates_3gpp::sip_template::ladder::{Ladder, Page, printable};
use sip_templates_3gpp::sip_template::trace::TraceError;

use crate::calls::Calls;
use crate::json;
use crate::junit::Junit;
use crate::options::Options;
use crate::progress::Progress;
use crate::shared::{Unusable, complain, unless_reader_left};
use crate::summary::Summary;

pub struct Outputs<'a> {
    options: &'a Options,
    progress: &'a Progress,
    stdout: BufWriter<Stdout>,
    page: Option<Page<BufWriter<File>>>,
    junit: Option<Junit>,
    calls: Calls,
    summary: Summary,
}

impl<'a> Outputs<'a> {
    pub fn create(options: &'a Options, name: &str, progress: &'a Progress) -> Result<Self, Unusable> {
        let html = create(&options.html, &[Some(&options.file)])?;
        let junit = create(&options.junit, &[Some(&options.file), options.html.as_ref()])?;
        let title = Path::new(name).file_name().map_or(name.into(), |name| name.to_string_lossy());
        Ok(Self {
            options,
            progress,
            stdout: BufWriter::with_capacity(64 << 10, io::stdout()),
            page: naming(&options.html, html.map(|file| Page::start(file, &title)).transpose())?,
            junit: naming(&options.junit, junit.map(|file| Junit::start(file, &title)).transpose())?,
            calls: Calls::default(),
            summary: Summary::default(),
        })
    }

    pub fn add(&mut self, judgement: &Judgement<'_>) -> Result<(), Unusable> {
        self.progress.tick();
        self.summary.count(judgement);
        if self.options.wants_json {
            unless_reader_left(json::write(&mut self.stdout, judgement))?;
        }
        let draws_ladders = !self.options.wants_json || self.page.is_some();
        if !draws_ladders && self.junit.is_none() {
            return Ok(());
        }
        let issues = judgement.issues();
        if let Some(junit) = &mut self.junit {
            naming(&self.options.junit, junit.add(judgement, &issues))?;
        }
        if draws_ladders {
            self.summary.note(judgement, &issues);
            self.calls.add(judgement, issues);
            while let Some(ladder) = self.calls.take_overflow() {
                self.draw(&ladder)?;
            }
        }
        Ok(())
    }

    /// Ends each output, and gives the worst verdict. `damage` is what ended the file early.
    pub fn finish(mut self, damage: Option<&TraceError>) -> Result<Verdict, Unusable> {
        while let Some(ladder) = self.calls.take_oldest() {
            self.draw(&ladder)?;
        }
        self.progress.clear();
        self.summary.damage = damage.map(ToString::to_string);
        let (verdict, total) = self.summary.total();
        let [failures, doubts, losses] =
            [Summary::failures, Summary::doubts, Summary::losses].map(|it| it(&self.summary));
        if self.options.wants_json {
            losses.iter().for_each(|text| complain(format_args!("judge: {text}")));
        } else {
            let lists = [doubts.join("\n"), losses.join("\n")];
            let paragraphs = failures.iter().chain(&lists).filter(|text| !text.is_empty());
            for line in paragraphs.flat_map(|text| text.lines().chain([""])).chain([&*total]) {
                unless_reader_left(writeln!(self.stdout, "{}", printable(line)))?;
            }
        }
        unless_reader_left(self.stdout.flush())?;
        if let Some(mut page) = self.page {
            let doubts = (!doubts.is_empty()).then(|| format!("What could not be checked\n{}", doubts.join("\n")));
            let open = losses.into_iter().chain(doubts).map(|text| (Verdict::Inconclusive, text));
            let failures = failures.into_iter().map(|text| (Verdict::Fail, text));
            let mut texts = [(verdict, total)].into_iter().chain(failures).chain(open);
            naming(&self.options.html, texts.try_for_each(|(verdict, text)| page.summary(Some(verdict), &text)))?;
            naming(&self.options.html, page.finish())?;
        }
        naming(&self.options.junit, self.junit.map(|junit| junit.finish(damage)).transpose())?;
        Ok(verdict)
    }

    fn draw(&mut self, ladder: &Ladder) -> Result<(), Unusable> {
        if !self.options.wants_json {
            self.progress.clear();
            unless_reader_left(writeln!(self.stdout, "{ladder}").and_then(|()| self.stdout.flush()))?;
        }
        naming(&self.options.html, self.page.as_mut().map_or(Ok(()), |page| page.ladder(ladder)))
    }
}

/// Creates an output file, unless that would empty one of the others.
fn create(path: &Option<PathBuf>, others: &[Option<&PathBuf>]) -> Result<Option<BufWriter<File>>, Unusable> {
    let Some(file) = path else { return Ok(None) };
    let real = file.canonicalize().ok().filter(|real| real.is_file());
    if real.is_some() && others.iter().flatten().any(|other| other.canonicalize().ok() == real) {
        return Err(format!("{}: it is named twice, and would be overwritten", file.display()).into());
    }
    naming(path, File::create(file)).map(|file| Some(BufWriter::new(file)))
}

/// Puts the file's name before an error.
fn naming<T>(path: &Option<PathBuf>, result: io::Result<T>) -> Result<T, Unusable> {
    result.map_err(|error| format!("{}: {error}", path.as_deref().unwrap_or(Path::new("")).display()).into())
}
