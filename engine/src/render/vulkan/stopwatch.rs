//! Times the passes of a frame on the GPU.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use ash::vk;

use super::commands::Commands;
use super::error::RenderError;
use super::gpu::Gpu;
use super::owned::Owned;

/// Laps after this many in one frame are not timed.
const MAX_LAPS: usize = 255;

/// It serves one frame at a time: [`Stopwatch::read`] one before the next starts.
pub(crate) struct Stopwatch {
    pool: Owned<vk::QueryPool>,
    /// The bits of a timestamp that count.
    mask: u64,
    laps: Mutex<Vec<&'static str>>,
}

impl Stopwatch {
    pub(crate) fn new(gpu: &Arc<Gpu>) -> Result<Self, RenderError> {
        // SAFETY: the device is one of the instance's.
        let families =
            unsafe { gpu.instance.raw.get_physical_device_queue_family_properties(gpu.physical) };
        let mask =
            u64::MAX.checked_shr(64 - families[gpu.queue_family() as usize].timestamp_valid_bits);
        let mask = mask.ok_or_else(|| RenderError::Unsupported("write timestamps".into()))?;
        let info = vk::QueryPoolCreateInfo::default()
            .query_type(vk::QueryType::TIMESTAMP)
            .query_count(MAX_LAPS as u32 + 1);
        // SAFETY: the info outlives the call.
        let pool =
            Owned::new(gpu, "timestamps", unsafe { gpu.device().create_query_pool(&info, None) })?;
        Ok(Self { pool, mask, laps: Mutex::default() })
    }

    fn laps(&self) -> MutexGuard<'_, Vec<&'static str>> {
        self.laps.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Call it outside any pass.
    pub(crate) fn start(&self, commands: &Commands) {
        self.laps().clear();
        // SAFETY: the last frame has been read, so no query is in use.
        unsafe {
            commands.device().cmd_reset_query_pool(
                commands.raw(),
                self.pool.raw(),
                0,
                MAX_LAPS as u32 + 1,
            )
        };
        self.write(commands, 0);
    }

    /// Gives this name to the time since the last lap.
    pub(crate) fn lap(&self, commands: &Commands, name: &'static str) {
        let mut laps = self.laps();
        if laps.len() < MAX_LAPS {
            laps.push(name);
            self.write(commands, laps.len());
        }
    }

    fn write(&self, commands: &Commands, query: usize) {
        let stage = vk::PipelineStageFlags2::ALL_COMMANDS;
        // SAFETY: the query was reset in this frame, and has not been written since.
        unsafe {
            commands.device().cmd_write_timestamp2(
                commands.raw(),
                stage,
                self.pool.raw(),
                query as u32,
            )
        }
    }

    /// The total time of each name, in order, for a frame that has finished.
    pub(crate) fn read(&self) -> Result<Vec<(&'static str, Duration)>, RenderError> {
        let (laps, gpu) = (self.laps(), self.pool.gpu());
        let mut ticks = vec![0_u64; laps.len() + 1];
        let flags = vk::QueryResultFlags::TYPE_64 | vk::QueryResultFlags::WAIT;
        // SAFETY: that frame wrote each of these queries.
        unsafe { gpu.device().get_query_pool_results(self.pool.raw(), 0, &mut ticks, flags) }?;
        let mut totals: Vec<(&str, Duration)> = Vec::new();
        for (&name, &[start, end]) in laps.iter().zip(ticks.array_windows()) {
            let nanoseconds = (end.wrapping_sub(start) & self.mask) as f64
                * f64::from(gpu.properties.limits.timestamp_period);
            let time = Duration::from_nanos(nanoseconds as u64);
            match totals.iter_mut().find(|total| total.0 == name) {
                Some(total) => total.1 += time,
                None => totals.push((name, time)),
            }
        }
        Ok(totals)
    }
}
