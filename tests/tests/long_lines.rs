//! The memory that reading one long edit line takes. The test counts the whole process's, so it has
//! a binary of its own.

use terrella::EditLines;
use terrella_tests::CountingAllocator;

#[global_allocator]
static MEMORY: CountingAllocator = CountingAllocator::new();

#[test]
fn a_long_line_of_small_values_is_refused_in_memory_like_its_own_size() {
    for item in [r#"{"a":0},"#, "[0],", "0,", r#""","#] {
        let items = item.repeat(16_000_000 / item.len());
        let line = format!(r#"{{"op": "dig", "shape": "union", "of": [{items}0]}}"#);
        let (peak, read) = MEMORY.peak_during(|| EditLines::new(line.as_bytes()).next().unwrap().1);
        let message = read.unwrap_err().to_string();
        assert!(peak < 4 * line.len() && message.contains("at most"), "{item} {peak}: {message}");
    }
}
