//! Learns that the system wants the program to end, so that the event loop can stop normally and save.

/// Calls `stop`, on another thread, at Ctrl+C, a hang-up or a request to terminate.
#[cfg(not(windows))]
pub(super) fn watch(stop: impl Fn() + Send + Sync + 'static) -> anyhow::Result<()> {
    Ok(ctrlc::set_handler(stop)?)
}

#[cfg(windows)]
pub(super) use windows::watch;

/// Windows kills a program as soon as it returns from being told that its console is closing, or that the user is logging
/// off: see `HandlerRoutine` and `WM_ENDSESSION`. So these never return, and the program ends when it has saved.
#[cfg(windows)]
#[expect(unsafe_code, reason = "neither winit nor ctrlc passes these on in time")]
mod windows {
    use std::ptr::null_mut;
    use std::sync::OnceLock;

    use windows_sys::Win32::Foundation::{HWND, LPARAM, LRESULT, WPARAM};
    use windows_sys::Win32::System::Console::SetConsoleCtrlHandler;
    use windows_sys::Win32::UI::WindowsAndMessaging::{
        CreateWindowExW, DefWindowProcW, DispatchMessageW, GetMessageW, MSG, RegisterClassW,
        WM_ENDSESSION, WNDCLASSW,
    };
    use windows_sys::core::{BOOL, w};

    static STOP: OnceLock<Box<dyn Fn() + Send + Sync>> = OnceLock::new();

    /// Calls `stop`, on another thread, at Ctrl+C, or when the console closes or the session ends.
    pub(in crate::window) fn watch(stop: impl Fn() + Send + Sync + 'static) -> anyhow::Result<()> {
        STOP.get_or_init(|| Box::new(stop));
        // SAFETY: the handler is a function, and so lives as long as the program.
        let is_set = unsafe { SetConsoleCtrlHandler(Some(on_console), 1) } != 0;
        anyhow::ensure!(is_set, std::io::Error::last_os_error());
        std::thread::Builder::new().name("session".into()).spawn(listen)?;
        Ok(())
    }

    fn stop_and_wait() -> ! {
        STOP.wait()();
        loop {
            std::thread::park();
        }
    }

    extern "system" fn on_console(_: u32) -> BOOL {
        stop_and_wait()
    }

    /// A program that has windows hears of a log-off only through them, so this keeps a hidden one.
    fn listen() {
        let class = WNDCLASSW {
            lpfnWndProc: Some(on_message),
            lpszClassName: w!("Terrella session"),
            ..Default::default()
        };
        let (name, mut message) = (class.lpszClassName, MSG::default());
        // SAFETY: the name is static, and each other pointer is null or outlives its call.
        unsafe {
            RegisterClassW(&class);
            CreateWindowExW(
                0,
                name,
                name,
                0,
                0,
                0,
                0,
                0,
                null_mut(),
                null_mut(),
                null_mut(),
                null_mut(),
            );
            while GetMessageW(&mut message, null_mut(), 0, 0) > 0 {
                DispatchMessageW(&message);
            }
        }
    }

    extern "system" fn on_message(
        window: HWND,
        message: u32,
        is_ending: WPARAM,
        details: LPARAM,
    ) -> LRESULT {
        if message == WM_ENDSESSION && is_ending != 0 {
            stop_and_wait();
        }
        // SAFETY: these are the arguments that Windows gave.
        unsafe { DefWindowProcW(window, message, is_ending, details) }
    }
}
