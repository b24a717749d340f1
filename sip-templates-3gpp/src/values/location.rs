//! A point on the earth as a PIDF-LO.

use core::fmt;

use sip_template::Sink;
use sip_template::input::Content;

use crate::msd::Position;

/// A point in WGS 84, which is written as a PIDF-LO (RFC 4119, RFC 5491).
///
/// For any other document, give the input [`Raw`](sip_template::input::Raw) bytes instead.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Location {
    latitude: f64,
    longitude: f64,
}

impl Location {
    /// The point at these degrees north and east.
    ///
    /// # Errors
    /// If the latitude is not within ±90 or the longitude not within ±180.
    pub const fn new(latitude: f64, longitude: f64) -> Result<Self, LocationError> {
        let is_on_earth = latitude.abs() <= 90.0 && longitude.abs() <= 180.0;
        if is_on_earth { Ok(Self { latitude, longitude }) } else { Err(LocationError { latitude, longitude }) }
    }
}

impl From<Position> for Location {
    fn from(position: Position) -> Self {
        Self { latitude: position.latitude(), longitude: position.longitude() }
    }
}

impl Content for Location {
    fn write_to(&self, sink: &mut dyn Sink) -> Result<(), &'static str> {
        write!(
            sink,
            concat!(
                "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\r\n",
                "<presence xmlns=\"urn:ietf:params:xml:ns:pidf\" xmlns:gp=\"urn:ietf:params:xml:ns:pidf:geopriv10\"",
                " xmlns:gml=\"http://www.opengis.net/gml\" entity=\"pres:anonymous@anonymous.invalid\">\r\n",
                "<tuple id=\"ue\"><status><gp:geopriv>\r\n",
                "<gp:location-info><gml:Point srsName=\"urn:ogc:def:crs:EPSG::4326\">",
                "<gml:pos>{} {}</gml:pos></gml:Point></gp:location-info>\r\n",
                "<gp:usage-rules/>\r\n",
                "</gp:geopriv></status></tuple>\r\n",
                "</presence>",
            ),
            self.latitude, self.longitude
        );
        Ok(())
    }
}

/// Coordinates that are not on the earth.
#[derive(Clone, Copy, PartialEq)]
pub struct LocationError {
    latitude: f64,
    longitude: f64,
}

/// The kind of a [`LocationError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LocationErrorKind {
    /// The latitude is not within ±90. The longitude may be wrong too.
    Latitude,
    /// The longitude is not within ±180.
    Longitude,
}

impl LocationError {
    /// What went wrong, for a program to match.
    pub fn kind(&self) -> LocationErrorKind {
        if self.latitude.abs() <= 90.0 { LocationErrorKind::Longitude } else { LocationErrorKind::Latitude }
    }
}

impl fmt::Display for LocationError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "latitude {} must be within ±90 and longitude {} within ±180", self.latitude, self.longitude)
    }
}

impl fmt::Debug for LocationError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl core::error::Error for LocationError {}
