//! The state of the keyboard and the mouse, gathered from window events for the next frame.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use glam::{DVec2, DVec3};
use winit::event::{ElementState, MouseButton, MouseScrollDelta, WindowEvent};
use winit::keyboard::{KeyCode, ModifiersState, PhysicalKey};

/// Two clicks make a double one if they are this near, in time and in pixels.
const DOUBLE_CLICK: (Duration, f64) = (Duration::from_millis(400), 8.0);
/// The mouse turns the view this much more slowly on foot than in a drag.
const LOOK_SHARE: f64 = 0.45;

/// Keys are named by their place on the keyboard, so WASD is a cluster in every layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Button {
    Key(KeyCode),
    Mouse(MouseButton),
}

/// A key press with its modifiers, named by the character that it types, as in Ctrl+Z.
#[derive(Debug)]
pub(super) struct Shortcut {
    /// In lower case.
    pub(super) key: String,
    /// Ctrl, or Command on a Mac.
    pub(super) control: bool,
    pub(super) shift: bool,
}

#[derive(Debug, Default)]
pub(super) struct Input {
    held: HashSet<Button>,
    /// The buttons that went down since the last frame, even if they are already released.
    pressed: Vec<Button>,
    /// In pixels from the top left corner.
    pub(super) cursor: DVec2,
    /// Where the cursor was when a mouse button last went down.
    pub(super) pressed_at: DVec2,
    /// The cursor's last position while a mouse button was held.
    pub(super) dragged_to: DVec2,
    /// The keys that were pressed since the last frame, named by the keyboard's layout.
    pub(super) shortcuts: Vec<Shortcut>,
    modifiers: ModifiersState,
    /// How far the mouse moved to turn the view since the last frame, in pixels.
    pub(super) drag: DVec2,
    /// How many notches the wheel turned up since the last frame: alone, with Ctrl, and with Shift.
    pub(super) wheel: f64,
    pub(super) control_wheel: f64,
    pub(super) shift_wheel: f64,
    /// Whether the left button went down for the second time in a double click, since the last frame.
    pub(super) double_clicked: bool,
    last_click: Option<(Instant, DVec2)>,
    /// Whether the mouse turns the view, and `cursor` stays at the crosshair.
    pub(super) is_captured: bool,
}

impl Input {
    /// Records an event. If the overlay `consumed` it, presses and the wheel are ignored, but
    /// releases and cursor movement still count.
    pub(super) fn handle(&mut self, event: &WindowEvent, consumed: bool) {
        match event {
            WindowEvent::KeyboardInput { event, is_synthetic, .. } => {
                let ignored = consumed || *is_synthetic;
                if let Some(key) =
                    event.logical_key.to_text().filter(|_| event.state.is_pressed() && !ignored)
                {
                    self.shortcuts.push(Shortcut {
                        key: key.to_lowercase(),
                        control: self.control(),
                        shift: self.shift(),
                    });
                }
                if let (PhysicalKey::Code(key), false) = (event.physical_key, event.repeat) {
                    self.set(Button::Key(key), event.state, ignored || self.control());
                }
            }
            WindowEvent::ModifiersChanged(modifiers) => self.modifiers = modifiers.state(),
            WindowEvent::MouseInput { state, button, .. } => {
                if state.is_pressed() {
                    (self.pressed_at, self.dragged_to) = (self.cursor, self.cursor);
                }
                if state.is_pressed() && *button == MouseButton::Left && !consumed {
                    self.note_click();
                }
                self.set(Button::Mouse(*button), *state, consumed);
            }
            WindowEvent::CursorMoved { position, .. } if !self.is_captured => {
                let position = DVec2::new(position.x, position.y);
                if self.held(Button::Mouse(MouseButton::Right)) {
                    self.drag += position - self.cursor;
                }
                if self.held.iter().any(|button| matches!(button, Button::Mouse(_))) {
                    self.dragged_to = position;
                }
                self.cursor = position;
            }
            WindowEvent::MouseWheel { delta, .. } if !consumed => {
                let notches = match *delta {
                    MouseScrollDelta::LineDelta(x, y) => DVec2::new(x.into(), y.into()),
                    MouseScrollDelta::PixelDelta(pixels) => DVec2::new(pixels.x, pixels.y) / 50.0,
                };
                match (self.control(), self.modifiers.shift_key()) {
                    (true, _) => self.control_wheel += notches.y,
                    // Some systems make Shift scroll sideways.
                    (_, true) => self.shift_wheel += notches.element_sum(),
                    _ => self.wheel += notches.y,
                }
            }
            WindowEvent::Focused(false) => self.held.clear(),
            _ => {}
        }
    }

    fn note_click(&mut self) {
        let (time, pixels) = DOUBLE_CLICK;
        let last = self.last_click.take();
        let is_second = last
            .is_some_and(|(when, at)| when.elapsed() < time && at.distance(self.cursor) < pixels);
        self.double_clicked |= is_second;
        self.last_click = (!is_second).then(|| (Instant::now(), self.cursor));
    }

    /// Leaves the time that a frame took out of a double click, since no click is seen during one.
    pub(super) fn allow_for(&mut self, frame: Duration) {
        self.last_click
            .iter_mut()
            .for_each(|(when, _)| *when += frame.saturating_sub(DOUBLE_CLICK.0 / 4));
    }

    /// Records a movement of the mouse itself, which goes on at the edge of the screen.
    pub(super) fn move_mouse(&mut self, delta: DVec2) {
        if self.is_captured {
            self.drag += delta * LOOK_SHARE;
        }
    }

    pub(super) fn aim_at(&mut self, crosshair: DVec2) {
        [self.cursor, self.pressed_at, self.dragged_to] = [crosshair; 3];
    }

    fn set(&mut self, button: Button, state: ElementState, consumed: bool) {
        if !state.is_pressed() {
            self.held.remove(&button);
        } else if !consumed && self.held.insert(button) {
            self.pressed.push(button);
        }
    }

    pub(super) fn end_frame(&mut self) {
        self.pressed.clear();
        self.shortcuts.clear();
        (self.drag, self.double_clicked) = (DVec2::ZERO, false);
        [self.wheel, self.control_wheel, self.shift_wheel] = [0.0; 3];
    }

    /// Whether the button went down since the last frame.
    pub(super) fn pressed(&self, button: Button) -> bool {
        self.pressed.contains(&button)
    }

    pub(super) fn held(&self, button: Button) -> bool {
        self.held.contains(&button)
    }

    /// Whether either key is down, or was at some time since the last frame.
    fn any_key(&self, keys: [KeyCode; 2]) -> bool {
        keys.map(Button::Key).into_iter().any(|key| self.held(key) || self.pressed(key))
    }

    pub(super) fn shift(&self) -> bool {
        self.modifiers.shift_key() || self.any_key([KeyCode::ShiftLeft, KeyCode::ShiftRight])
    }

    fn control(&self) -> bool {
        self.modifiers.control_key() || self.modifiers.super_key()
    }

    /// The direction that the movement keys give: right, up and ahead, each from −1 to 1.
    pub(super) fn movement(&self) -> DVec3 {
        use KeyCode::{
            ArrowDown, ArrowLeft, ArrowRight, ArrowUp, KeyA, KeyC, KeyD, KeyE, KeyQ, KeyS, KeyW,
            Space,
        };
        let axis =
            |less, more| f64::from(i8::from(self.any_key(more)) - i8::from(self.any_key(less)));
        DVec3::new(
            axis([KeyA, ArrowLeft], [KeyD, ArrowRight]),
            axis([KeyQ, KeyC], [KeyE, Space]),
            axis([KeyS, ArrowDown], [KeyW, ArrowUp]),
        )
    }
}
