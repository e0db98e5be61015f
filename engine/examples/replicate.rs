//! Two worlds kept equal by passing serialised edits, as a server and a client would.

use terrella::glam::DVec3;
use terrella::{Edit, LatLon, Shape, World};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (mut server, mut client) = (World::preset("terra")?, World::preset("terra")?);
    let site = server.ground(LatLon::new(9.0, 38.0)?).ok_or("there is no ground")?;

    let tunnel = Shape::capsule(site, site + DVec3::X * 30.0, 3.0);
    for edit in [
        Edit::dig(tunnel.clone()),
        Edit::smooth(Shape::sphere(site, 8.0), 1.0),
        Edit::add_material(tunnel, "gold"),
    ] {
        server.edit(&edit)?;
        // Any serde format will do. All that matters is that edits arrive in the same order.
        let packet = serde_json::to_vec(&edit)?;
        println!("sending {} bytes", packet.len());
        client.edit(&serde_json::from_slice(&packet)?)?;
    }

    for point in (-100..100).map(|step| site + DVec3::new(0.3, 0.05, 0.02) * f64::from(step)) {
        assert_eq!(server.distance(point).to_bits(), client.distance(point).to_bits());
        assert_eq!(server.material(point), client.material(point));
    }
    println!("the worlds are equal");
    Ok(())
}
