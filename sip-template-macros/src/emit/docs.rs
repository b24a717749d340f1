//! A template's rustdoc page, from the same rows as its code.

use crate::model::inputs::{Input, kind_name};
use crate::model::values::Values;
use crate::model::{Model, Origin, path_text};
use crate::parse::{Declaration, RowDeclaration};

/// rustdoc's own variables keep the table in the reader's theme. On a narrow screen each row becomes a block.
const STYLE: &str = "<style>\
.docblock table.sip{display:table;width:100%;table-layout:fixed;font-size:.85rem;line-height:1.35}\
.docblock .sip td,.docblock .sip th{padding:.25em .5em;vertical-align:top;text-align:left;overflow-wrap:anywhere}\
.docblock .sip tbody tr{background:none!important}\
.docblock .sip tbody tr.head{background:var(--table-alt-row-background-color)!important}\
.sip tr.head td:first-child{font-weight:600}\
.docblock .sip code{background:none;padding:0;white-space:pre-wrap}\
.sip .capture{opacity:.6;white-space:nowrap}\
.sip small{display:block;margin-top:.2em;font-size:.95em;opacity:.85}\
.sip small.erratum{border-left:3px solid var(--warning-border-color,#ff8e00);padding-left:.5em}\
@media(max-width:700px){\
.sip thead,.sip colgroup,.docblock .sip td:empty{display:none}\
.docblock table.sip,.sip tbody,.sip tr,.docblock .sip td{display:block}\
.sip tr{border-top:1px solid var(--border-color);padding:.3em 0}\
.docblock .sip td{border:0;padding:0 .5em 0 2.4em}\
.docblock .sip td:first-child{padding-left:1.3em!important;font-weight:600}\
.docblock .sip tr.head td:first-child{padding-left:.4em!important;font-size:1.1em}\
.docblock .sip td[data-label]{display:inline-block;padding-right:0}\
.docblock .sip td[data-label]:empty{display:none}\
.sip td[data-label]::before{content:attr(data-label) ' ';opacity:.7}}\
</style>";

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;").replace('\n', "&#10;")
}

fn code(text: &str) -> String {
    format!("<code>{}</code>", escape(text))
}

/// Prose with `code` in it, and each RFC linked.
fn prose(text: &str) -> String {
    let link_rfcs = |text: &str| {
        let mut pieces = text.split("RFC ");
        let first = escape(pieces.next().unwrap_or_default());
        pieces.fold(first, |html, piece| {
            match piece.split_at(piece.len() - piece.trim_start_matches(|c: char| c.is_ascii_digit()).len()) {
                ("", rest) => format!("{html}RFC {}", escape(rest)),
                (number, rest) => format!(
                    "{html}<a href=\"https://www.rfc-editor.org/rfc/rfc{number}\">RFC&nbsp;{number}</a>{}",
                    escape(rest)
                ),
            }
        })
    };
    text.split('`')
        .enumerate()
        .map(|(count, piece)| if count % 2 == 1 { code(piece) } else { link_rfcs(piece) })
        .collect::<Vec<_>>()
        .concat()
}

/// Columns are a heading, a width in percent, and what leads the cell on a narrow screen.
fn table(columns: &[(&str, u8, &str)], rows: Vec<(bool, usize, Vec<String>)>) -> String {
    let widths: String =
        columns.iter().map(|(_, width, _)| format!("<col style=\"width:{width}%\">")).collect::<String>();
    let headings: String = columns.iter().map(|(heading, ..)| format!("<th>{heading}</th>")).collect::<String>();
    let mut html =
        format!("<table class=\"sip\"><colgroup>{widths}</colgroup><thead><tr>{headings}</tr></thead><tbody>\n");
    for (is_head, depth, cells) in rows {
        html += if is_head { "<tr class=\"head\">" } else { "<tr>" };
        for (position, (cell, (_, _, label))) in cells.iter().zip(columns).enumerate() {
            html += &match (position, *label) {
                (0, _) if depth > 0 => format!("<td style=\"padding-left:{depth}.3em\">{cell}</td>"),
                (_, "") => format!("<td>{cell}</td>"),
                _ => format!("<td data-label=\"{label}\">{cell}</td>"),
            };
        }
        html += "</tr>\n";
    }
    html + "</tbody></table>\n\n"
}

/// A Cond cell or a relation, with each condition linked and explained on hover.
fn linked(model: &Model<'_>, text: &str) -> String {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let link = |piece: &str| {
        let word = piece.trim_end_matches(|c| !is_word(c));
        let condition =
            model.conditions.all.iter().find(|it| it.id == word || it.name.as_ref().is_some_and(|name| name == word));
        let rest = escape(&piece[word.len()..]).replace(',', ",<wbr>");
        condition.map_or(format!("{word}{rest}"), |it| {
            format!("<a href=\"#condition.{}\" title=\"{}\">{word}</a>{rest}", it.id, escape(&it.doc))
        })
    };
    text.split_inclusive(|c| !is_word(c)).map(link).collect::<String>()
}

fn value_cell(written: &RowDeclaration, inherited_from: Option<String>) -> String {
    let mut html = String::new();
    if let Ok(Some(cell)) = &written.value {
        let capture = cell.capture.as_ref().map_or(String::new(), |name| {
            format!(" <span class=\"capture\" title=\"captured as {name}\">⇒ {name}</span>")
        });
        let lines: Vec<&str> = cell.value.text.lines().collect();
        let indentation = |line: &&str| line.len() - line.trim_start_matches(' ').len();
        let common = lines.iter().skip(1).map(indentation).min().unwrap_or(0);
        let lines: Vec<&str> = lines.iter().map(|line| &line[common.min(indentation(line))..]).collect();
        html += &(code(&lines.join("\n")) + &capture);
    }
    if !written.remark.is_empty() {
        html += &format!("<small>{}</small>", prose(&written.remark));
    }
    for erratum in &written.errata {
        html += &format!(
            "<small class=\"erratum\"><b>Printed:</b> {}<br>{}</small>",
            prose(&erratum.printed),
            prose(&erratum.reason)
        );
    }
    html + &inherited_from.map_or(String::new(), |source| format!("<small><b>From {}</b></small>", escape(&source)))
}

fn rows(model: &Model<'_>) -> String {
    let is_derived = model.levels.iter().filter(|level| !level.is_input_set).count() > 1;
    let oldest = model.levels.iter().position(|level| !level.is_input_set);
    let mut shown: Vec<&RowDeclaration> = Vec::new();
    let mut above = String::new();
    let rows = model.rows.iter().filter(|row| row.origin != Origin::Default).filter_map(|row| {
        let written = row.written.filter(|written| !shown.iter().any(|it| std::ptr::eq(*it, *written)))?;
        shown.push(written);
        let depth = model.lineage(row.node).count() - 1 + usize::from(row.field().is_some());
        let name = row.field().map_or(model.nodes[row.node].name.clone(), |field| field.name.clone());
        let name = written
            .name
            .as_ref()
            .and_then(|it| Some(format!("{}({})", it.text, it.argument.as_ref()?)))
            .unwrap_or(name);
        let title = model.title(row.node, row.field());
        let name = if std::mem::replace(&mut above, title) == above { String::new() } else { escape(&name) };
        let condition = written
            .condition
            .as_ref()
            .ok()
            .and_then(Option::as_ref)
            .map_or(String::new(), |cell| linked(model, &cell.text));
        let condition = if written.is_override { format!("{condition} <i>override</i>") } else { condition };
        let origin = (is_derived && Some(row.level) != oldest).then(|| model.source(row.level));
        let release = written.release.ok().flatten().map_or(String::new(), |number| format!("Rel&#8209;{number}"));
        let cells = vec![
            name,
            condition,
            value_cell(written, origin),
            release,
            prose(written.reference.as_deref().unwrap_or_default()),
        ];
        Some((depth == 0, depth, cells))
    });
    let columns = [
        ("Header/param", 20, ""),
        ("Cond", 16, "when"),
        ("Value/remark", 44, ""),
        ("Rel", 8, "from"),
        ("Reference", 12, "see"),
    ];
    table(&columns, rows.collect::<Vec<_>>())
}

fn conditions(model: &Model<'_>) -> String {
    let conditions = &model.conditions;
    if conditions.all.is_empty() {
        return String::new();
    }
    let rows = conditions.all.iter().map(|it| {
        let name = it.name.as_ref().map_or(String::new(), |name| code(&name.to_string()));
        (false, 0, vec![format!("<span id=\"condition.{0}\">{0}</span>", it.id), name, prose(&it.doc)])
    });
    let mut html = "# Conditions\n\n".to_string()
        + &table(&[("Cond", 13, ""), ("Name", 27, ""), ("Meaning", 60, "")], rows.collect::<Vec<_>>());
    if !conditions.voids.is_empty() {
        html += &format!("Void: {}.\n\n", conditions.voids.join(", "));
    }
    if !conditions.relations.is_empty() {
        let relations: String = conditions
            .relations
            .iter()
            .map(|relation| format!("<li>{}</li>", linked(model, &relation.words)))
            .collect::<String>();
        html += &format!(
            "A selection is completed with all that these relations force, and must keep them:\n\n<ul>{relations}</ul>\n\n"
        );
    }
    html
}

fn type_name(input: &Input<'_>) -> String {
    input.own_type.as_ref().map_or(kind_name(input.kind).to_string(), path_text)
}

fn inputs<'i>(inputs: impl Iterator<Item = &'i Input<'i>>, is_own: bool) -> String {
    let rows = inputs.map(|input| {
        let name = if is_own {
            format!("<a href=\"#method.{}\">{}</a>", input.name, code(&input.name))
        } else {
            code(&input.name)
        };
        let default = input
            .declared
            .default
            .as_ref()
            .map_or(String::new(), |default| format!("<small>Default: {}</small>", code(&default.text)));
        (false, 0, vec![name, code(&type_name(input)), prose(&input.declared.doc) + &default])
    });
    table(&[("Input", 30, ""), ("Type", 15, ""), ("Meaning", 55, "")], rows.collect::<Vec<_>>())
}

pub(super) fn setter(input: &Input<'_>) -> String {
    let doc =
        if input.declared.doc.is_empty() { format!("Sets `{}`.", input.name) } else { input.declared.doc.clone() };
    doc + &input
        .declared
        .default
        .as_ref()
        .map_or(String::new(), |default| format!(" The default is `{}`.", default.text))
}

fn summary(own: &Declaration, what: &str) -> String {
    if own.attributes.doc().is_empty() { format!("The {what} `{}`.\n\n", own.name) } else { "\n\n".to_string() }
}

pub(super) fn input_set(model: &Model<'_>) -> String {
    format!("{}# Inputs\n\n{STYLE}\n\n{}", summary(model.own(), "shared inputs"), inputs(model.inputs.all.iter(), true))
}

pub(super) fn template(model: &Model<'_>, values: &Values) -> String {
    let mut page = summary(model.own(), "template") + "# Table\n\n";
    let mut templates = (0..model.levels.len()).rev().filter(|&level| !model.levels[level].is_input_set);
    page += &format!("<p><b>{}</b>", escape(&templates.next().map(|level| model.source(level)).unwrap_or_default()));
    page += &templates.map(|level| format!(", which modifies {}", escape(&model.source(level)))).collect::<String>();
    if model.levels.iter().any(|level| level.since.is_some()) {
        page += &format!(", since Rel-{}", model.since);
    }
    page += if model.is_check_only { ". It checks, and does not build." } else { "." };
    page += " The values are in <a href=\"https://docs.rs/sip-template/latest/sip_template/manual/language/#values\">sip-template's language</a>.</p>\n\n";
    page += &format!("{STYLE}\n\n{}{}", rows(model), conditions(model));

    let listed = model
        .inputs
        .all
        .iter()
        .enumerate()
        .filter(|(index, input)| input.level == model.own_level() || values.uses_input(*index));
    let (own, used): (Vec<_>, Vec<_>) = listed.partition(|(index, _)| *index < model.inputs.own_count);
    if !own.is_empty() || !used.is_empty() {
        page += "# Inputs\n\n";
    }
    if !own.is_empty() {
        page += &inputs(own.into_iter().map(|(_, input)| input), true);
    }
    if !used.is_empty() {
        page += &format!(
            "From the `{}` that <a href=\"#method.setup\"><code>setup</code></a> is given:\n\n",
            model.levels[0].name
        );
        page += &inputs(used.into_iter().map(|(_, input)| input), false);
    }
    page
}
