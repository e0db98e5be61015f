//! Which views besides the camera's something is drawn into.

use super::mirror::Mirror;
use super::shadows::Cascades;
use crate::render::draw::{OtherView, OtherViews, RenderView, Shot, TiltedBox};

#[derive(Clone, Copy, Default)]
pub(super) struct ShadowsAndMirror<'a> {
    pub(super) cascades: Option<&'a Cascades>,
    pub(super) mirror: Option<Mirror>,
}

impl OtherViews for ShadowsAndMirror<'_> {
    #[inline]
    fn of(self, bounds: &TiltedBox, shot: &Shot<'_>, mut each: impl FnMut(OtherView)) {
        if let Some(cascades) = self.cascades {
            cascades.for_caster(bounds, |cascade, window| {
                each((RenderView::Cascade(cascade), Some(window)))
            });
        }
        if self.mirror.is_some_and(|it| it.shows(bounds, shot)) {
            each((RenderView::Mirror, None));
        }
    }

    fn reached_from(self, bounds: &TiltedBox, shot: &Shot<'_>) -> Option<Self> {
        let mut reached = None;
        self.of(bounds, shot, |(view, _)| match (view, reached.get_or_insert(Self::default())) {
            (RenderView::Mirror, reached) => reached.mirror = self.mirror,
            (_, reached) => reached.cascades = self.cascades,
        });
        reached
    }
}
