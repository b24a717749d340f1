//! The MSD codec against itself, against outside vectors, and against an independent ASN.1 codec.

use std::io::Write;
use std::process::{Command, Stdio};

use fastrand::Rng;
use serde_json::{Value, json};
use sip_templates_3gpp::msd::*;

/// Each store with its name in the oracle's schema and in the outside vectors.
const STORES: [(Propulsion, &str, &str); 7] = [
    (Propulsion::GASOLINE, "gasoline", "gasolineTankPresent"),
    (Propulsion::DIESEL, "diesel", "dieselTankPresent"),
    (Propulsion::NATURAL_GAS, "naturalGas", "compressedNaturalGas"),
    (Propulsion::PROPANE, "propane", "liquidPropaneGas"),
    (Propulsion::ELECTRIC, "electric", "electricEnergyStorage"),
    (Propulsion::HYDROGEN, "hydrogen", "hydrogenStorage"),
    (Propulsion::OTHER, "other", "otherStorage"),
];

// Where the fields of `sample()` start, in bits after the length.
const MESSAGE_EXTENDED: usize = 0;
const HAS_ADDITIONAL_DATA: usize = 1;
const VEHICLE_TYPE: usize = 15;
const VIN: usize = 21;
const LATITUDE: usize = 163;
const LONGITUDE: usize = 195;
const DIRECTION: usize = 227;
const END: usize = 275;

fn sample() -> Msd {
    Msd::new("WVWZZZ1KZ6W000042".parse().unwrap(), Position::from_degrees(-33.8568, -70.6483).unwrap())
}

fn encoded(msd: &Msd) -> Vec<u8> {
    msd.encode().unwrap().as_bytes().to_vec()
}

/// `sample()` with each `(start, width, bits)` replaced, from last to first, and its length mended.
fn edited(edits: &[(usize, usize, &str)]) -> Vec<u8> {
    let mut bits: String = encoded(&sample())[2..].iter().map(|byte| format!("{byte:08b}")).collect();
    bits.truncate(END);
    for &(start, width, new) in edits.iter().rev() {
        bits.replace_range(start..start + width, &new.replace(' ', ""));
    }
    let byte = |bits: &[u8]| u8::from_str_radix(&format!("{:0<8}", str::from_utf8(bits).unwrap()), 2).unwrap();
    [3, bits.len().div_ceil(8) as u8].into_iter().chain(bits.as_bytes().chunks(8).map(byte)).collect()
}

#[track_caller]
fn refused<T: std::fmt::Debug>(result: Result<T, MsdError>, wording: &str) {
    let error = result.unwrap_err();
    assert_eq!(error.to_string(), wording);
    assert_eq!(format!("{error:?}"), wording);
}

fn random(rng: &mut Rng) -> Msd {
    use VehicleType::*;
    let types = [M1, M2, M3, N1, N2, N3, L1e, L2e, L3e, L4e, L5e, L6e, L7e, O, R, S, T, G, Sa, Sb, Sc, Sd, Other];
    let vin: String = (0..17).map(|_| *rng.choice(b"0123456789ABCDEFGHJKLMNPRSTUVWXYZ").unwrap() as char).collect();
    let position = Position::from_mas(rng.i32(-324_000_000..=324_000_000), rng.i32(-648_000_000..=648_000_000));
    let mut msd = Msd::new(vin.parse().unwrap(), rng.bool().then_some(position.unwrap()));
    let v3 = rng.bool();
    msd.version = if v3 { Version::V3 } else { Version::V2 };
    msd.message_id = rng.u8(..);
    (msd.automatic, msd.test_call, msd.position_trusted) = (rng.bool(), rng.bool(), rng.bool());
    msd.vehicle_type =
        if rng.u8(..4) == 0 { Extension(rng.u32(..300)) } else { types[rng.usize(..if v3 { 23 } else { 13 })] };
    msd.propulsion = STORES.iter().filter(|_| rng.bool()).fold(Propulsion::NONE, |all, store| all | store.0);
    msd.timestamp = Timestamp::from_unix(if rng.bool() { rng.u32(..) } else { 0 });
    msd.direction = rng.bool().then(|| Direction::from_degrees(rng.u16(..180) * 2).unwrap());
    msd.recent_locations = [(); 2]
        .map(|()| (v3 || rng.bool()).then(|| Delta { latitude: rng.i16(-512..512), longitude: rng.i16(-512..512) }));
    msd.occupants = rng.bool().then(|| rng.u8(..255));
    while rng.bool() || msd.encode().is_err() {
        let oid: Vec<u64> = (0..rng.u8(1..4)).map(|_| rng.u64(..) >> rng.u8(..64)).collect();
        let data: Vec<u8> = (0..rng.u8(..105)).map(|_| rng.u8(..)).collect();
        msd.additional_data = AdditionalData::new(&oid, &data).ok();
    }
    msd
}

#[test]
fn values_survive_a_round_trip_with_and_without_padding() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..10_000 {
        let msd = random(&mut rng);
        let mut bytes = encoded(&msd);
        assert_eq!(Msd::decode(&bytes), Ok(msd));
        bytes.resize(rng.usize(bytes.len()..=140), 0);
        assert_eq!(Msd::decode(&bytes), Ok(msd));
    }
}

#[test]
fn extreme_values_survive_a_round_trip() {
    for (sign, index) in [(1, 0), (-1, 63), (1, 64), (-1, 255), (1, 256), (-1, 1 << 16), (1, u32::MAX)] {
        let mut msd = sample();
        msd.position = Some(Position::from_degrees(f64::from(sign * 90), f64::from(sign * 180)).unwrap());
        msd.vehicle_type = VehicleType::Extension(index);
        msd.recent_locations[0] = Some(Delta { latitude: -512, longitude: 511 });
        msd.additional_data = Some(AdditionalData::new(&[0, 127, 128, u64::MAX], &[]).unwrap());
        assert_eq!(Msd::decode(&encoded(&msd)), Ok(msd));
        assert!(msd.additional_data.unwrap().oid().eq([0, 127, 128, u64::MAX]));
    }
}

#[test]
fn every_truncation_is_refused() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..300 {
        let bytes = encoded(&random(&mut rng));
        let body = &bytes[if bytes[1] < 128 { 2 } else { 3 }..];
        for len in 0..bytes.len() {
            let error = Msd::decode(&bytes[..len]).unwrap_err();
            assert!(matches!(error, MsdError::Truncated { .. }) || len < 3, "{error}");
        }
        for len in 0..body.len().min(128) {
            let error = Msd::decode(&[&[bytes[0], len as u8], &body[..len]].concat()).unwrap_err();
            assert!(matches!(error, MsdError::Incomplete { .. }), "{error}");
        }
    }
}

#[test]
fn damaged_bytes_are_refused_or_give_a_sound_value() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..500 {
        let msd = random(&mut rng);
        let bytes = encoded(&msd);
        for bit in 0..bytes.len() * 8 {
            let mut damaged = bytes.clone();
            damaged[bit / 8] ^= 0x80 >> (bit % 8);
            if rng.bool() {
                damaged[rng.usize(..bytes.len())] = rng.u8(..);
            }
            if let Ok(other) = Msd::decode(&damaged) {
                assert_eq!(Msd::decode(&encoded(&other)), Ok(other));
            }
        }
    }
}

#[test]
fn the_limit_is_140_bytes() {
    let mut msd = sample();
    (msd.version, msd.recent_locations) = (Version::V2, [None; 2]);
    msd.additional_data = Some(AdditionalData::new(&[1], &[0xFF; 104]).unwrap());
    assert_eq!(encoded(&msd).len(), 140);
    assert_eq!(Msd::decode(&encoded(&msd)), Ok(msd));
    refused(Msd::decode(&[encoded(&msd), vec![0]].concat()), "MSD takes 141 bytes; the limit is 140");
    msd.occupants = Some(1);
    refused(msd.encode(), "MSD takes 141 bytes; the limit is 140");
    refused(
        AdditionalData::new(&[1], &[0; 105]),
        "MSD additional data length is 106; expected at most 105 bytes, OID included",
    );
}

#[test]
fn bad_framing_is_named() {
    let bytes = encoded(&sample());
    let decode = |parts: &[&[u8]]| Msd::decode(&parts.concat());
    refused(decode(&[]), "MSD ends before the end of its version");
    refused(decode(&[&[3]]), "MSD ends before the end of its length");
    refused(decode(&[&[1], &bytes[1..]]), "MSD version 1 is not supported; 2 and 3 are");
    refused(decode(&[&[4], &bytes[1..]]), "MSD version 4 is not supported; 2 and 3 are");
    refused(decode(&[&bytes[..16]]), "MSD declares 35 bytes and only 14 follow");
    refused(decode(&[&[3, 14], &bytes[2..16]]), "MSD ends before the end of its VIN");
    refused(decode(&[&[3, 36], &bytes[2..], &[0]]), "MSD declares 36 bytes and its fields take only 35");
    refused(decode(&[&[3, 0x80], &bytes[1..]]), "MSD length is not encoded in its shortest form");
    refused(decode(&[&[3, 0xC1], &bytes[2..]]), "MSD length announces fragments of 16384 bytes or more");
    refused(decode(&[&bytes, b"\0\r\n"]), "MSD padding is not zero at offset 38");
    for padding in ["1", "00001"] {
        refused(Msd::decode(&edited(&[(END, 0, padding)])), "MSD padding is not zero at offset 36");
    }
}

#[test]
fn bad_fields_are_named() {
    let decode = |start, width, bits: &str| Msd::decode(&edited(&[(start, width, bits)]));
    let mas = |mas: i64| format!("{:032b}", mas + (1 << 31));
    refused(decode(VEHICLE_TYPE, 6, "0 10111"), "MSD vehicle type is 23; expected an index from 0 to 22");
    for overlong in ["1 1 00000001 00111111", "1 1 00000010 00000000 01000000"] {
        refused(decode(VEHICLE_TYPE, 6, overlong), "MSD vehicle type is not encoded in its shortest form");
    }
    refused(decode(VEHICLE_TYPE, 6, "1 1 00000000"), "MSD vehicle type is not a number of 1 to 4 bytes");
    for at in 0..17 {
        refused(decode(VIN + 6 * at, 6, "100001"), "MSD VIN may hold only digits and capitals other than I, O and Q");
    }
    refused(
        decode(LATITUDE, 32, &mas(324_000_001)),
        "MSD latitude is 324000001; expected at most 324000000 milliarcseconds (90°) either way",
    );
    refused(
        decode(LONGITUDE, 32, &mas(-648_000_001)),
        "MSD longitude is -648000001; expected at most 648000000 milliarcseconds (180°) either way",
    );
    refused(
        decode(DIRECTION, 8, "10110100"),
        "MSD direction is 180; expected 0 to 179 steps of two degrees, or 255 for unknown",
    );

    let mut v2 = sample();
    (v2.version, v2.vehicle_type) = (Version::V2, VehicleType::L7e);
    let mut bytes = encoded(&v2);
    bytes[4] |= 0b100;
    refused(Msd::decode(&bytes), "MSD vehicle type is 13; expected an index from 0 to 12 in version 2");
}

#[test]
fn one_unknown_coordinate_is_no_position_and_hides_no_fault() {
    let (unknown, least) = (&"1".repeat(32), &"0".repeat(32));
    for (one, other) in [(LATITUDE, LONGITUDE), (LONGITUDE, LATITUDE)] {
        assert_eq!(Msd::decode(&edited(&[(one, 32, unknown)])).unwrap().position, None);
        let result = Msd::decode(&edited(&[(one, 32, unknown), (other, 32, least)]));
        assert!(matches!(result, Err(MsdError::OutOfRange { .. })));
    }
}

#[test]
fn additions_are_skipped_if_well_formed() {
    let decode = |bits: &str| Msd::decode(&edited(&[(MESSAGE_EXTENDED, 1, "1"), (END, 0, bits)]));
    assert_eq!(decode("0 000010 101 00000001 11111111 00000010 11111111 11111111"), Ok(sample()));
    assert_eq!(decode(&format!("1 01000001 {:065b} 00000001 11111111", 1)), Ok(sample()));
    refused(decode(""), "MSD ends before the end of its message extension");
    refused(decode("0 000000 1 00000010 11111111"), "MSD ends before the end of its message extension");
    refused(decode("0 000000 0"), "MSD message extension is announced and has no addition");
    refused(decode("0 000000 1 00000000"), "MSD message extension has an addition of no bytes");
    refused(decode("1 00000001 1 00000001 11111111"), "MSD message extension is not encoded in its shortest form");
}

#[test]
fn bad_oids_are_named() {
    let decode = |oid: &[u8]| {
        let bits: String = [&[oid.len() as u8], oid, &[0]].concat().iter().map(|byte| format!("{byte:08b}")).collect();
        Msd::decode(&edited(&[(HAS_ADDITIONAL_DATA, 1, "1"), (END, 0, &bits)]))
    };
    assert!(decode(&[0x81, 0x80, 0, 5]).unwrap().additional_data.unwrap().oid().eq([16384, 5]));
    refused(decode(&[]), "MSD additional data OID is empty");
    refused(decode(&[1, 0x81]), "MSD additional data OID ends inside an arc");
    refused(decode(&[1, 0x80, 1]), "MSD additional data OID has an arc with a leading zero");
    refused(decode(&[&[0x82; 9][..], &[0]].concat()), "MSD additional data OID has an arc of over 64 bits");
}

#[test]
fn values_that_cannot_be_sent_are_refused() {
    let encode = |change: fn(&mut Msd)| {
        let mut msd = sample();
        change(&mut msd);
        msd.encode()
    };
    refused(
        encode(|msd| (msd.version, msd.vehicle_type) = (Version::V2, VehicleType::O)),
        "MSD version 2 cannot hold a vehicle type after L7e",
    );
    refused(encode(|msd| msd.recent_locations[1] = None), "MSD version 3 cannot hold fewer than two recent locations");
    refused(
        encode(|msd| msd.recent_locations[1] = Some(Delta { latitude: 0, longitude: 512 })),
        "MSD recent location longitude is 512; expected -512 to 511",
    );
    refused(
        encode(|msd| msd.occupants = Some(255)),
        "MSD occupant count is 255; expected 0 to 254, or None for unknown",
    );
    refused(Vin::new("WVWZZZ1KZ6W0000421"), "MSD VIN length is 18; expected 17");
    refused(Vin::new("WVWZZZ1KZ6W00004O"), "MSD VIN may hold only digits and capitals other than I, O and Q");
    refused(Position::from_degrees(f64::NAN, 0.0), "MSD latitude is not between -90° and 90°");
    refused(Position::from_degrees(0.0, -180.1), "MSD longitude is not between -180° and 180°");
    refused(Direction::from_degrees(45), "MSD direction is 45; expected an even number of degrees from 0 to 358");
    refused(Direction::from_degrees(360), "MSD direction is 360; expected an even number of degrees from 0 to 358");
    refused(AdditionalData::new(&[], b"x"), "MSD additional data OID is empty");
}

#[test]
fn degrees_convert_without_loss() {
    let mut rng = Rng::with_seed(4);
    for position in (0..2000).filter_map(|_| random(&mut rng).position) {
        assert_eq!(Position::from_degrees(position.latitude(), position.longitude()), Ok(position));
    }
}

#[test]
fn display_is_one_line() {
    let mut msd = sample();
    (msd.version, msd.test_call, msd.position_trusted) = (Version::V2, true, false);
    msd.recent_locations = [None, Some(Delta { latitude: -1, longitude: 30 })];
    msd.additional_data = Some(AdditionalData::new(&[8, 300], &[0x0B, 0xAD]).unwrap());
    assert_eq!(
        msd.to_string(),
        "MSD v2 #1: manual test, type M1, VIN WVWZZZ1KZ6W000042, 33.856800S 70.648300W (untrusted), \
         recent - (-1, +30), additional data 8.300=0BAD"
    );
    (msd.position, msd.recent_locations, msd.additional_data) = (None, [None; 2], None);
    msd.vehicle_type = VehicleType::Extension(2);
    assert_eq!(msd.to_string(), "MSD v2 #1: manual test, type extension 2, VIN WVWZZZ1KZ6W000042, position unknown");
}

#[test]
fn timestamps_show_as_utc() {
    for (seconds, date) in [
        (1, "1970-01-01T00:00:01Z"),
        (951_868_799, "2000-02-29T23:59:59Z"),
        (1_735_689_599, "2024-12-31T23:59:59Z"),
        (4_107_542_400, "2100-03-01T00:00:00Z"),
        (u32::MAX, "2106-02-07T06:28:15Z"),
    ] {
        assert_eq!(Timestamp::from_unix(seconds).unwrap().to_string(), date);
    }
}

/// The MSD as a value of `oracles/msd.asn`.
fn as_asn1(msd: &Msd) -> Value {
    let stores = STORES.iter().filter(|store| msd.propulsion.contains(store.0));
    let mut structure = json!({
        "id": msd.message_id,
        "automatic": msd.automatic,
        "test": msd.test_call,
        "trusted": msd.position_trusted,
        "vehicle": msd.vehicle_type.to_string().to_lowercase().replace(' ', ""),
        "vin": msd.vin.as_str(),
        "propulsion": stores.map(|store| (store.1, true)).collect::<Value>(),
        "timestamp": msd.timestamp.map_or(0, Timestamp::unix),
        "latitude": msd.position.map_or(i32::MAX, Position::latitude_mas),
        "longitude": msd.position.map_or(i32::MAX, Position::longitude_mas),
        "direction": msd.direction.map_or(255, |direction| direction.degrees() / 2),
    });
    for (name, delta) in ["recent1", "recent2"].into_iter().zip(msd.recent_locations) {
        if let Some(Delta { latitude, longitude }) = delta {
            structure[name] = json!({ "latitude": latitude, "longitude": longitude });
        }
    }
    if let Some(occupants) = msd.occupants {
        structure["occupants"] = occupants.into();
    }
    let mut message = json!({ "version": msd.version as u8, "structure": structure });
    if let Some(additional) = msd.additional_data {
        message["additional"] = json!({ "oid": additional.oid().collect::<Vec<_>>(), "data": additional.data() });
    }
    message
}

#[test]
#[ignore = "needs Python with asn1tools"]
fn asn1tools_agrees_in_both_directions() {
    let mut rng = Rng::with_seed(5);
    let cases: Vec<Msd> = (0..5000).map(|_| random(&mut rng)).collect();
    let mut oracle = Command::new(std::env::var_os("SIP_TEMPLATE_PYTHON").unwrap_or("python3".into()))
        .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/oracles/msd.py"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .expect("Python did not start; SIP_TEMPLATE_PYTHON names another one");
    let line = |msd| format!("{}\n", json!({ "value": as_asn1(msd), "bytes": encoded(msd) }));
    let sent = oracle.stdin.take().unwrap().write_all(cases.iter().map(line).collect::<String>().as_bytes());
    let output = oracle.wait_with_output().unwrap();
    assert!(output.status.success() && sent.is_ok(), "oracles/msd.py failed; it needs `pip install asn1tools`");

    let answers = str::from_utf8(&output.stdout).unwrap().lines();
    assert_eq!(answers.clone().count(), cases.len());
    let mut extended = 0;
    for (msd, answer) in cases.iter().zip(answers) {
        let answer: Value = serde_json::from_str(answer).unwrap();
        let bytes = |name| serde_json::from_value::<Vec<u8>>(answer[name].clone()).unwrap();
        assert_eq!(answer["decoded"], as_asn1(msd));
        assert_eq!(bytes("plain"), encoded(msd), "{msd}");
        let varied = bytes("varied");
        if varied.len() > 140 {
            assert_eq!(Msd::decode(&varied), Err(MsdError::TooLong { len: varied.len() }));
        } else {
            assert_eq!(Msd::decode(&varied), Ok(*msd), "{varied:02X?}");
            extended += usize::from(varied.len() > encoded(msd).len() + 2);
        }
    }
    assert!(extended > cases.len() / 2, "only {extended} cases had additions");
}

#[test]
#[ignore = "needs the outside test data"]
fn outside_vectors_decode_to_their_fields() {
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    let hex = |value: &Value| -> Vec<u8> {
        text(value)
            .as_bytes()
            .chunks(2)
            .map(|pair| u8::from_str_radix(str::from_utf8(pair).unwrap(), 16).unwrap())
            .collect()
    };
    let file = std::fs::read(sip_template_tests::shared("corpus/msd/vectors.json")).unwrap();
    let vectors: Vec<Value> = serde_json::from_slice(&file).unwrap();
    assert!(!vectors.is_empty());
    for vector in vectors {
        let fields = &vector["decoded"]["msdStructure"];
        let (control, vin) = (&fields["control"], &fields["vehicleIdentificationNumber"]);
        let category = text(&control["vehicleType"]);
        let stores = STORES.iter().filter(|store| fields["vehiclePropulsionStorageType"][store.2] == true);
        let mut structure = json!({
            "id": fields["messageIdentifier"],
            "automatic": control["automaticActivation"],
            "test": control["testCall"],
            "trusted": control["positionCanBeTrusted"],
            "vehicle": category[category.rfind(char::is_uppercase).unwrap()..].to_lowercase(),
            "vin": (["isowmi", "isovds", "isovisModelyear", "isovisSeqPlant"].map(|part| text(&vin[part])).concat()),
            "propulsion": stores.map(|store| (store.1, true)).collect::<Value>(),
            "timestamp": fields["timestamp"],
            "latitude": fields["vehicleLocation"]["positionLatitude"],
            "longitude": fields["vehicleLocation"]["positionLongitude"],
            "direction": fields["vehicleDirection"],
        });
        for (ours, theirs) in [("recent1", "recentVehicleLocationN1"), ("recent2", "recentVehicleLocationN2")] {
            if let Some(delta) = fields.get(theirs) {
                structure[ours] = json!({ "latitude": delta["latitudeDelta"], "longitude": delta["longitudeDelta"] });
            }
        }
        if let Some(count) = fields.get("numberOfOccupants").or(fields.get("numberOfPassengers")).filter(|n| **n != 255)
        {
            structure["occupants"] = count.clone();
        }
        let mut expected = json!({ "version": vector["msdVersion"], "structure": structure });
        if let Some(additional) = vector["decoded"].get("optionalAdditionalData") {
            let oid: Vec<u64> = text(&additional["oid"]).split('.').map(|arc| arc.parse().unwrap()).collect();
            expected["additional"] = json!({ "oid": oid, "data": hex(&additional["data"]) });
        }

        let msd = Msd::decode(&hex(&vector["hex"])).unwrap_or_else(|error| panic!("{}: {error}", vector["name"]));
        assert_eq!(as_asn1(&msd), expected, "{}", vector["name"]);
        assert_eq!(Msd::decode(&encoded(&msd)), Ok(msd));
    }
}
