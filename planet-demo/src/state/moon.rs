//! The moon of a large planet. It is a project of its own, which is saved and left along with the planet's.

use std::path::{Path, PathBuf};
use std::time::Duration;

use terrella::render::Planet;
use terrella::{Camera, Pose, World};

use super::orbit::Orbit;
use super::{Project, Prompt};
use crate::args::EngineArgs;

const PRESET: &str = "luna";
/// A planet has a moon if it is about twice as large as that, or more. In metres.
const LEAST_RADIUS: f64 = 3.5e6;

pub(super) struct Moon {
    pub(super) project: Project,
    orbit: Orbit,
}

/// The moon's save, for a planet's save at `path`.
pub(super) fn save_beside(path: &Path) -> PathBuf {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    path.with_file_name(format!("{}.moon", name.strip_suffix(".terrella").unwrap_or(&name)))
}

impl Project {
    /// Gives a large planet its moon, where `camera` can see it. It has the edits of the save beside the planet's.
    pub(crate) fn add_moon(&mut self, camera: &Camera, engine: &EngineArgs) -> anyhow::Result<()> {
        let Some(radius) = self.world().datum().radius().filter(|&it| it >= LEAST_RADIUS) else {
            return Ok(());
        };
        let save = self.autosave.path().map(save_beside).filter(|path| path.exists());
        let world = save.as_deref().unwrap_or(Path::new(PRESET));
        let project = Self::open(
            Some(world),
            save.as_deref().filter(|_| self.autosave.is_enabled()),
            engine,
        )?;
        self.moon = Some(Box::new(Moon { project, orbit: Orbit::in_view_of(camera, radius) }));
        Ok(())
    }

    fn moon(&self) -> Option<&Self> {
        self.moon.as_ref().map(|moon| &moon.project)
    }

    /// The moon, if the camera is there, and otherwise the planet itself.
    pub(crate) fn here(&self) -> &Self {
        self.moon().filter(|_| self.is_on_moon).unwrap_or(self)
    }

    pub(crate) fn here_mut(&mut self) -> &mut Self {
        match (self.is_on_moon, &self.moon) {
            (true, Some(_)) => {
                self.moon.as_mut().map(|moon| &mut moon.project).expect("it is there")
            }
            _ => self,
        }
    }

    /// The world that the camera is not at, and where it is in the coordinates of the one that it is at.
    pub(crate) fn other(&self) -> Option<(&World, Pose)> {
        let moon = self.moon.as_ref()?;
        let pose = moon.orbit.pose(self.world().datum().radius()?, self.here().view.options.time);
        Some(if self.is_on_moon {
            (self.world(), pose.inverse())
        } else {
            (moon.project.world(), pose)
        })
    }

    /// What is drawn, in the coordinates of [`Project::here`].
    pub(crate) fn planets(&self) -> Vec<Planet<'_>> {
        let (Some(moon), Some((_, other))) = (self.moon(), self.other()) else {
            return vec![Planet::new(&self.here().view.terrain, Pose::IDENTITY)];
        };
        let poses = if self.is_on_moon { [other, Pose::IDENTITY] } else { [Pose::IDENTITY, other] };
        [self, moon]
            .into_iter()
            .zip(poses)
            .map(|(it, pose)| Planet::new(&it.view.terrain, pose))
            .collect()
    }

    /// Makes the other world the one that the camera is at. Returns `camera` in its coordinates.
    pub(crate) fn cross_over(&mut self, camera: &Camera) -> Camera {
        let (Some(pose), Some(moon)) = (self.other().map(|it| it.1), &mut self.moon) else {
            return *camera;
        };
        self.is_on_moon = !self.is_on_moon;
        let (planet, moon) = (&mut self.view, &mut moon.project.view);
        let (from, to) = if self.is_on_moon { (planet, moon) } else { (moon, planet) };
        to.carry_on_from(from, pose);
        log::info!("the camera is at the {}", if self.is_on_moon { "moon" } else { "planet" });
        pose.local_camera(camera)
    }

    /// Goes to the moon, if the save was left there. Returns where the camera was.
    pub(crate) fn return_to_moon(&mut self) -> Option<Camera> {
        let camera = self.moon().filter(|_| self.places.is_on_moon)?.last_camera()?;
        self.cross_over(&camera);
        Some(camera)
    }

    /// [`Project::update`] for both worlds, with the detail of the far one. Returns whether the near one has been made anew.
    pub(crate) fn update_both(
        &mut self,
        camera: &Camera,
        elapsed: Duration,
    ) -> anyhow::Result<bool> {
        let other = self.other().map(|(_, pose)| pose.to_local(camera.eye));
        let (is_on_moon, mut is_moon_anew) = (self.is_on_moon, false);
        self.places.is_on_moon = is_on_moon;
        if let Some(moon) = &mut self.moon {
            let far = if is_on_moon { &mut self.view } else { &mut moon.project.view };
            if let Some(eye) = other {
                far.terrain.update(eye, elapsed);
            }
            is_moon_anew = moon.project.update(Some(camera).filter(|_| is_on_moon))?;
        }
        self.take_moon_requests();
        if self.autosave.is_enabled()
            && self
                .moon()
                .is_some_and(|it| it.autosave.path().is_none() && it.autosave.failure().is_none())
        {
            self.save_moon();
        }
        let is_planet_anew = self.update(Some(camera).filter(|_| !is_on_moon))?;
        Ok(if is_on_moon { is_moon_anew } else { is_planet_anew })
    }

    /// The panels ask the moon to save or to leave, and the planet does that for both.
    fn take_moon_requests(&mut self) {
        let Some(moon) = &mut self.moon else { return };
        match (moon.project.leaving.take(), moon.project.prompt.take()) {
            (Some(leaving), _) | (_, Some(Prompt::Before(leaving))) => self.ask_to_leave(leaving),
            (_, Some(Prompt::SaveAs)) => self.ask(Prompt::SaveAs),
            _ => {}
        }
    }

    /// Whether leaving now would lose something of the moon's.
    pub(crate) fn has_unsaved_moon(&self) -> bool {
        self.moon().is_some_and(|it| {
            !it.autosave.is_saved(it.world()) || it.design.has_changes() || it.has_loose_bookmarks()
        })
    }

    /// Saves the moon beside the planet's save, and waits. One that was never visited gets no file. Returns whether that worked.
    pub(super) fn save_moon(&mut self) -> bool {
        let (Some(moon), Some(path)) = (&mut self.moon, self.autosave.path().map(save_beside))
        else {
            return true;
        };
        let moon = &mut moon.project;
        let is_saved = match moon.autosave.path() {
            None if moon.places.camera.is_none() => true,
            Some(open) if open == path => moon.autosave.write_and_wait(moon.view.terrain.world()),
            _ => moon.save_as(&path),
        };
        moon.write_places(false);
        if let Some(failure) = moon.autosave.failure().filter(|_| !is_saved) {
            self.error = Some(format!("The moon is not saved: {failure}"));
        }
        is_saved
    }
}
