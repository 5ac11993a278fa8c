//! Places in the source, kept through inlining so that backtraces show every Zena call.

use std::sync::Arc;

use zenac_diagnostics::Span;

use crate::{Function, FunctionKind};

/// Where an expression came from: an index into the module's [`Sites`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Site(u32);

impl Site {
    pub const NONE: Site = Site(u32::MAX);
    /// For a call that a backtrace leaves out, because the callee is a part of its caller.
    pub const HIDDEN: Site = Site(u32::MAX - 1);
}

/// Several threads may add to it at once, so nothing may depend on the order of the ids.
#[derive(Clone, Debug, Default)]
pub struct Sites {
    origins: boxcar::Vec<Origin>,
    calls: boxcar::Vec<InlinedCall>,
}

#[derive(Clone, Copy, Debug)]
enum Origin {
    Source(Span),
    /// The site `inner` of a function that was copied in place of a call.
    Inlined {
        inner: Site,
        call: u32,
    },
}

#[derive(Clone, Debug)]
struct InlinedCall {
    callee: Arc<str>,
    kind: FunctionKind,
    site: Site,
}

/// One line of a backtrace.
#[derive(Clone, Debug)]
pub struct Frame {
    pub function: Arc<str>,
    pub kind: FunctionKind,
    pub span: Option<Span>,
}

impl Sites {
    pub fn add(&mut self, span: Span) -> Site {
        self.push(Origin::Source(span))
    }

    /// Records that `callee` is inlined at `call`. The result maps a site of the callee to that of
    /// its copy.
    pub fn inline(
        &self,
        callee: Arc<str>,
        kind: FunctionKind,
        call: Site,
    ) -> impl Fn(Site) -> Site {
        let call = self.calls.push(InlinedCall { callee, kind, site: call }) as u32;
        move |inner| self.push(Origin::Inlined { inner, call })
    }

    /// The innermost place, for a source map.
    pub fn span(&self, mut site: Site) -> Option<Span> {
        loop {
            match *self.origins.get(site.0 as usize)? {
                Origin::Source(span) => return Some(span),
                Origin::Inlined { inner, .. } => site = inner,
            }
        }
    }

    /// The calls that are active at a site in `function`, innermost first. The last is in
    /// `function` itself.
    pub fn frames(&self, site: Site, function: &Function) -> Vec<Frame> {
        let mut frames = Vec::new();
        self.collect_frames(site, &function.name, function.kind, &mut frames);
        frames
    }

    fn collect_frames(
        &self,
        site: Site,
        function: &Arc<str>,
        kind: FunctionKind,
        frames: &mut Vec<Frame>,
    ) {
        if let Some(&Origin::Inlined { inner, call }) = self.origins.get(site.0 as usize) {
            let call = &self.calls[call as usize];
            self.collect_frames(inner, &call.callee, call.kind, frames);
            self.collect_frames(call.site, function, kind, frames);
        } else if site != Site::HIDDEN {
            frames.push(Frame { function: function.clone(), kind, span: self.span(site) });
        }
    }

    fn push(&self, origin: Origin) -> Site {
        Site(self.origins.push(origin) as u32)
    }
}
