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

/// The sites of inlined code are numbered from here.
const FIRST_COPY: u32 = 1 << 31;

/// Several threads may inline at once, so nothing may depend on the order of the ids.
#[derive(Clone, Debug, Default)]
pub struct Sites {
    spans: Vec<Span>,
    copies: boxcar::Vec<Copied>,
    calls: boxcar::Vec<InlinedCall>,
    /// Inlined code keeps the sites that it had. That saves time if no backtrace will be made.
    pub forgets_calls: bool,
}

/// The site `inner` of a function that was copied in place of a call.
#[derive(Clone, Copy, Debug)]
struct Copied {
    inner: Site,
    call: u32,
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
        self.spans.push(span);
        Site(self.spans.len() as u32 - 1)
    }

    /// Records that `callee` is inlined at `call`. The result maps a site of the callee to that of
    /// its copy.
    pub fn inline(
        &self,
        callee: &Arc<str>,
        kind: FunctionKind,
        call: Site,
    ) -> impl Fn(Site) -> Site {
        let record = || self.calls.push(InlinedCall { callee: callee.clone(), kind, site: call });
        let call = (!self.forgets_calls).then(record);
        move |inner| match call {
            Some(call) => {
                Site(FIRST_COPY + self.copies.push(Copied { inner, call: call as u32 }) as u32)
            }
            None => inner,
        }
    }

    /// The innermost place, for a source map.
    pub fn span(&self, mut site: Site) -> Option<Span> {
        while let Some(copied) = self.copied(site) {
            site = copied.inner;
        }
        self.spans.get(site.0 as usize).copied()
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
        if let Some(Copied { inner, call }) = self.copied(site) {
            let call = &self.calls[call as usize];
            self.collect_frames(inner, &call.callee, call.kind, frames);
            self.collect_frames(call.site, function, kind, frames);
        } else if site != Site::HIDDEN {
            frames.push(Frame { function: function.clone(), kind, span: self.span(site) });
        }
    }

    fn copied(&self, site: Site) -> Option<Copied> {
        self.copies.get(site.0.checked_sub(FIRST_COPY)? as usize).copied()
    }
}
