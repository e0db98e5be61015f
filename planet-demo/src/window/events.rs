//! Shares the window's events out between the panels and the game, and holds the mouse for a walker.

use std::path::{Path, PathBuf};

use glam::DVec2;
use winit::event::{DeviceId, WindowEvent};
use winit::keyboard::KeyCode;
use winit::window::CursorGrabMode;

use super::session::Session;
use crate::state::{Leaving, Operation};

impl Session {
    pub(super) fn take_stamp(&mut self, path: PathBuf) {
        self.sculptor.stamp.take_file(path);
        self.sculptor.brush.operation = Operation::Stamp;
    }

    fn take_dropped_file(&mut self, path: &Path) {
        match path.extension().map(|it| it.to_string_lossy().to_lowercase()).as_deref() {
            Some("toml") => self.ask_to_leave(Leaving::OpenWorld(path.into())),
            Some("terrella") => self.ask_to_leave(Leaving::OpenSave(path.into())),
            _ => self.take_stamp(path.into()),
        }
    }

    pub(super) fn is_over(&self) -> bool {
        self.destroyed || self.project.leaving == Some(Leaving::Quit)
    }

    pub(super) fn move_mouse(&mut self, delta: DVec2) {
        self.input.move_mouse(delta);
    }

    pub(super) fn handle(&mut self, event: &WindowEvent) -> anyhow::Result<()> {
        let consumed = self.offer_to_panels(event);
        self.input.handle(event, consumed);
        match event {
            WindowEvent::CloseRequested => self.ask_to_leave(Leaving::Quit),
            WindowEvent::DroppedFile(path) => self.take_dropped_file(path),
            WindowEvent::Destroyed => self.destroyed = true,
            WindowEvent::Focused(false) => self.capture_mouse(false),
            WindowEvent::Resized(size) => {
                log::info!("resized to {}x{}", size.width, size.height);
                self.renderer.resize((*size).into())?;
            }
            WindowEvent::Occluded(hidden) => self.hidden = *hidden,
            WindowEvent::RedrawRequested if !self.is_over() => return self.frame(),
            _ => {}
        }
        // Frames stop while the window cannot be seen. Any event may mean that it can again.
        self.window.request_redraw();
        Ok(())
    }

    /// Returns whether the event is used up, so that it neither moves nor edits anything.
    fn offer_to_panels(&mut self, event: &WindowEvent) -> bool {
        use WindowEvent::{CursorMoved, KeyboardInput, MouseInput, MouseWheel};
        if self.input.is_captured
            && matches!(event, CursorMoved { .. } | MouseInput { .. } | MouseWheel { .. })
        {
            return false;
        }
        let is_taken = self.egui.on_window_event(&self.window, event).consumed;
        let context = self.egui.egui_ctx();
        match event {
            KeyboardInput { event, is_synthetic, .. } => {
                // egui claims every key once a widget has the focus, but only typing needs them.
                let is_typing = self.project.prompt.is_some() || context.text_edit_focused();
                let is_new = event.state.is_pressed() && !event.repeat && !is_synthetic;
                if is_new && event.physical_key == KeyCode::Escape {
                    self.escape(is_typing || egui::Popup::is_any_open(context));
                }
                is_typing
            }
            MouseInput { .. } | MouseWheel { .. } => {
                // egui judges a click by where the cursor was on the last frame, which is stale when
                // frames are slow. So test for a panel under the cursor's present position.
                let cursor = (self.input.cursor / self.window.scale_factor()).as_vec2();
                let layer = context.layer_id_at(cursor.to_array().into());
                let is_taken = egui::Popup::is_any_open(context)
                    || layer.is_some_and(|it| it.order != egui::Order::Background);
                let captures = !is_taken
                    && self.pilot.bodies.is_walking()
                    && matches!(event, MouseInput { state, .. } if state.is_pressed());
                self.capture_mouse(captures);
                is_taken || captures
            }
            _ => is_taken,
        }
    }

    /// Closes the dialog, or else frees the mouse, or else quits, unless a widget has a use for the key.
    fn escape(&mut self, is_taken: bool) {
        if self.project.prompt.take().is_some() || is_taken {
            return;
        }
        if self.input.is_captured {
            self.capture_mouse(false);
        } else {
            self.ask_to_leave(Leaving::Quit);
        }
    }

    /// Hides the cursor and lets the mouse turn the view, or undoes that.
    pub(super) fn capture_mouse(&mut self, captures: bool) {
        if std::mem::replace(&mut self.input.is_captured, captures) == captures {
            return;
        }
        // Each system has only one of the two ways to hold a cursor.
        let modes = if captures {
            [CursorGrabMode::Locked, CursorGrabMode::Confined]
        } else {
            [CursorGrabMode::None; 2]
        };
        let is_held = modes.into_iter().any(|mode| self.window.set_cursor_grab(mode).is_ok());
        log::info!("the mouse is {}", if captures && is_held { "held" } else { "free" });
        self.window.set_cursor_visible(!captures);
        let left = WindowEvent::CursorLeft { device_id: DeviceId::dummy() };
        let _ = self.egui.on_window_event(&self.window, &left);
    }

    fn ask_to_leave(&mut self, leaving: Leaving) {
        self.sculptor.tool.end_stroke();
        self.project.ask_to_leave(leaving);
    }
}
