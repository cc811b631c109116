//! `.evtx` files, which are written here in the plainest form that the format allows.

use crate::*;

const CHUNK: usize = 1 << 16;

struct Chunk(Vec<u8>);

fn put(bytes: &mut [u8], at: usize, value: &[u8]) {
    bytes[at..at + value.len()].copy_from_slice(value);
}

impl Chunk {
    fn text(&mut self, text: &str) {
        self.0.extend((text.encode_utf16().count() as u16).to_le_bytes());
        self.0.extend(text.encode_utf16().flat_map(u16::to_le_bytes));
    }

    /// Its offset, and then the name itself, after a link and a hash that readers do not need.
    fn name(&mut self, name: &str) {
        self.0.extend((self.0.len() as u32 + 4).to_le_bytes());
        self.0.extend([0; 6]);
        self.text(name);
        self.0.extend([0; 2]);
    }

    fn element(
        &mut self,
        name: &str,
        attribute: Option<(&str, &str)>,
        content: impl FnOnce(&mut Self),
    ) {
        self.0.extend([if attribute.is_some() { 0x41 } else { 1 }, 0, 0, 0, 0]);
        let start = self.0.len();
        self.name(name);
        if let Some((name, value)) = attribute {
            self.0.extend([0, 0, 0, 0, 6]);
            self.name(name);
            self.value(value);
        }
        self.0.push(2);
        content(self);
        self.0.push(4);
        let len = (self.0.len() - start) as u32;
        put(&mut self.0, start - 4, &len.to_le_bytes());
    }

    fn value(&mut self, text: &str) {
        self.0.extend([5, 1]);
        self.text(text);
    }

    fn record(&mut self, id: u64, record: &Value) {
        let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), String::from);
        let start = self.0.len();
        self.0.extend([0x2a2a, id, 0].map(u64::to_le_bytes).as_flattened());
        self.0.extend([15, 1, 1, 0]);
        self.element("Event", None, |event| {
            event.element("System", None, |system| {
                system.element(
                    "TimeCreated",
                    Some(("SystemTime", &text(&record["@timestamp"]))),
                    |_| {},
                );
                for name in ["EventID", "Channel", "Computer"] {
                    system.element(name, None, |element| element.value(&text(&record[name])));
                }
            });
            event.element("EventData", None, |data| {
                let is_payload =
                    |name: &str| !["@timestamp", "EventID", "Channel", "Computer"].contains(&name);
                for (name, value) in
                    record.as_object().unwrap().iter().filter(|(name, _)| is_payload(name))
                {
                    data.element("Data", Some(("Name", name)), |element| {
                        if value != "" {
                            element.value(&text(value))
                        }
                    });
                }
            });
        });
        self.0.push(0);
        let len = ((self.0.len() - start + 4) as u32).to_le_bytes();
        self.0.extend(len);
        put(&mut self.0, start + 4, &len);
    }
}

/// One chunk for each record.
fn evtx(records: &[Value]) -> Vec<u8> {
    let mut file = vec![0; 4096];
    put(&mut file, 0, b"ElfFile\0");
    put(
        &mut file,
        32,
        [128, 0, 1, 3, 4096, records.len() as u16].map(u16::to_le_bytes).as_flattened(),
    );
    let checksum = crc32fast::hash(&file[..120]);
    put(&mut file, 124, &checksum.to_le_bytes());
    for (id, record) in (1..).zip(records) {
        let mut chunk = Chunk(vec![0; 512]);
        chunk.record(id, record);
        let Chunk(mut bytes) = chunk;
        put(&mut bytes, 0, b"ElfChnk\0");
        put(&mut bytes, 8, [id; 4].map(u64::to_le_bytes).as_flattened());
        let words = [128, 512, bytes.len() as u32, crc32fast::hash(&bytes[512..])];
        put(&mut bytes, 40, words.map(u32::to_le_bytes).as_flattened());
        let checksum = crc32fast::hash(&[&bytes[..120], &bytes[128..512]].concat());
        put(&mut bytes, 124, &checksum.to_le_bytes());
        bytes.resize(CHUNK, 0);
        file.extend(bytes);
    }
    file
}

#[test]
fn it_gives_the_alerts_of_its_json_from_a_file_or_a_pipe() {
    let (file, expected) = (evtx(&records()), run(SAMPLE, ""));
    let with_room = [&file[..], &[0; 3 * CHUNK]].concat();
    let with_stale_bytes = [file.clone(), b"stale".repeat(CHUNK)].concat();
    for scan in [run(&file, ""), run(with_room, ""), run(with_stale_bytes, "")] {
        assert_eq!((&scan.out, &scan.messages), (&expected.out, &expected.messages));
    }
    assert_eq!(pipe(gzip(&file), "").brief(), EXPECTED);
}

#[test]
fn whole_records_past_a_chunks_last_count_if_they_follow_on_and_no_chunk_has_them() {
    // Of two chunks, with the ids 1 and 2.
    for (number, id, alerts) in [(1, 3, 1), (1, 4, 0), (1, 1, 0), (0, 2, 0)] {
        let mut file = evtx(&records()[..2]);
        let start = 4096 + number * CHUNK;
        let free = u32::from_le_bytes(*file[start + 48..].first_chunk().unwrap());
        let mut chunk = Chunk(file[start..][..free as usize].into());
        chunk.record(id, &shadows());
        put(&mut file, start, &chunk.0);
        assert_eq!(run(file, "").has_no_complaint().alerts().len(), alerts, "{id} in {number}");
    }
}

#[test]
fn an_empty_element_is_an_empty_text() {
    let mut records = records();
    records[1]["TargetUserName"] = "".into();
    assert_eq!(run(evtx(&records), "").alerts()[2]["fields"]["TargetUserName"], "");
}

#[test]
fn damage_gets_its_place_and_the_rest_is_read() {
    const FIFTH: usize = 4096 + 4 * CHUNK;
    type Damage = fn(&mut Vec<u8>);
    let cases: [(Damage, &str, usize); 9] = [
        (|file| file[FIFTH..][..CHUNK].fill(0), "chunk 5 (at byte 266240) is zeroed", 3),
        (|file| file[FIFTH + 2 * CHUNK..].fill(0), "chunk 7 (at byte 397312) is zeroed", 2),
        (|file| file[FIFTH] = 1, "chunk 5 (at byte 266240) is damaged", 3),
        (|file| file[FIFTH + 700] ^= 1, "chunk 5 (at byte 266240) fails its checksum", 3),
        (|file| file[FIFTH + 512] = 1, "record 5 is unreadable: it is damaged, in chunk 5", 3),
        (|file| file[..8].fill(0), "header is damaged", 3),
        (|file| file[20] = 1, "header is damaged", 3),
        (|file| file.truncate(FIFTH + CHUNK + 9000), "cut off, 9000 bytes into chunk 6", 2),
        (|file| file.truncate(FIFTH), "cut off, 0 bytes into chunk 5", 1),
    ];
    for (damage, warning, alerts) in cases {
        let mut file = evtx(&records());
        damage(&mut file);
        assert_eq!(run(file, "").fails(&[warning]).alerts().len(), alerts, "{warning}");
    }
    run(&evtx(&[])[..100], "").fails(&["cut off inside its header"]);
}
