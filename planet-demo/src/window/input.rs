//! The state of the keyboard and the mouse, gathered from window events for the next frame.

use std::collections::HashSet;

use glam::{DVec2, DVec3};
use winit::event::{ElementState, MouseButton, MouseScrollDelta, WindowEvent};
use winit::keyboard::{KeyCode, ModifiersState, PhysicalKey};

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
    /// How far the mouse was dragged with the right button since the last frame, in pixels.
    pub(super) drag: DVec2,
    /// How many notches the wheel turned up since the last frame.
    pub(super) wheel: f64,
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
                self.set(Button::Mouse(*button), *state, consumed);
            }
            WindowEvent::CursorMoved { position, .. } => {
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
                self.wheel += match delta {
                    MouseScrollDelta::LineDelta(_, lines) => f64::from(*lines),
                    MouseScrollDelta::PixelDelta(pixels) => pixels.y / 50.0,
                };
            }
            WindowEvent::Focused(false) => self.held.clear(),
            _ => {}
        }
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
        (self.drag, self.wheel) = (DVec2::ZERO, 0.0);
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
