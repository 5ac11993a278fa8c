//! Hover: the declaration, the type at this place, how `this` or a bare name resolved, the docs.

use lsp_types::{Hover, HoverContents, HoverParams, MarkupContent, MarkupKind};
use rustc_hash::FxHashMap;
use zenac_check::index::{Occurrence, Route, Target};
use zenac_check::model::ClassKind;
use zenac_diagnostics::{FileId, Span};

use crate::Result;
use crate::analysis::{Analysis, Scope};
use crate::outline::doc_comments;
use crate::session::Session;

pub fn hover(session: &mut Session, params: HoverParams) -> Result<Option<Hover>> {
    let place = params.text_document_position_params;
    session.analyse(&place.text_document.uri, Scope::File, |analysis| {
        let found = analysis.occurrence_at(analysis.offset(place.position))?;
        let paragraphs = [
            Some(format!("```zena\n{}\n```", analysis.program.describe(found.target))),
            type_here(analysis, &found),
            resolution(analysis, &found),
            Docs::default().of(analysis, found.target),
        ];
        let text = paragraphs.into_iter().flatten().collect::<Vec<_>>().join("\n\n");
        Some(Hover {
            contents: HoverContents::Markup(markdown(text)),
            range: Some(analysis.range(found.span)),
        })
    })
}

pub fn markdown(value: String) -> MarkupContent {
    MarkupContent { kind: MarkupKind::Markdown, value }
}

/// Doc comments, read once for each file that is asked about.
#[derive(Default)]
pub struct Docs(FxHashMap<FileId, FxHashMap<Span, String>>);

impl Docs {
    pub fn of(&mut self, analysis: &Analysis, target: Target) -> Option<String> {
        let name = analysis.program.definition(target)?;
        let module = analysis.module_of(name.file)?;
        let read = || doc_comments(&module.parsed.syntax).into_iter().collect();
        self.0.entry(name.file).or_insert_with(read).get(&name).cloned()
    }
}

/// The type after narrowing and instantiation, where that says more than the declaration.
fn type_here(analysis: &mut Analysis, found: &Occurrence) -> Option<String> {
    let here = analysis.program.display(found.ty?);
    let declared = analysis.program.declared_type(found.target)?;
    (here != analysis.program.display(declared)).then(|| format!("Here it has type `{here}`."))
}

fn resolution(analysis: &Analysis, found: &Occurrence) -> Option<String> {
    let (program, written) = (&analysis.program, analysis.snippet(found.span));
    Some(match (found.target, found.route) {
        (Target::Instance(class), _) => match &program.classes[class] {
            class if class.kind == ClassKind::Extension => {
                format!("`this` is the receiver, seen as `{}`.", class.name)
            }
            class => format!("`{written}` is the current instance of `{}`.", class.name),
        },
        (Target::ThisType(class), _) => {
            let class = &program.classes[class];
            let own = program.display(class.own_type);
            match class.kind {
                _ if class.this_type == class.own_type => format!("`this` is simply `{own}`."),
                ClassKind::Interface => format!("`this` is the class that implements `{own}`."),
                ClassKind::Mixin => format!("`this` is the class that applies `{own}`."),
                ClassKind::Class | ClassKind::Extension => format!(
                    "As an output, `this` is the receiver's type: `{own}` or a subclass. As an input it is `{own}`."
                ),
            }
        }
        (Target::Local(_), _) if written == "this" => {
            "`this` is the innermost parameter or variable of that name. Bare names reach its members.".to_owned()
        }
        (Target::Member(member), _) if written == "this" => {
            let class = program.classes[program.members[member].class].name;
            format!("`this` is the delegate of `{class}`. The instance itself is `{class}.this`.")
        }
        (Target::Member(member), Some(_)) if program.members[member].is_static => {
            format!("`{written}` stands for `{}.{written}`.", program.classes[program.members[member].class].name)
        }
        (_, Some(Route::Instance(class))) => {
            format!("`{written}` stands for `{}.this.{written}`.", program.classes[class].name)
        }
        (_, Some(Route::DeclaredThis(ty))) => {
            format!("`{written}` stands for `this.{written}`, where `this` is declared as `{}`.", program.display(ty))
        }
        (_, None) => return None,
    })
}
