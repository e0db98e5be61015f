use std::io::Read;

/// The UTF-8 of a text file, which may start with a byte-order mark, and with one may be UTF-16.
pub(crate) fn decoded<R: Read>(reader: R) -> impl Read + use<R> {
    encoding_rs_io::DecodeReaderBytesBuilder::new()
        .utf8_passthru(true)
        .strip_bom(true)
        .build(reader)
}
