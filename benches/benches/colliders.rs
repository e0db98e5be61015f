//! What keeping colliders under 100 moving bodies costs the calling thread, in real time on
//! `giant`.

use std::time::{Duration, Instant};

use glam::DVec3;
use terrella::physics::TerrainColliders;
use terrella::physics::rapier3d::prelude::{ColliderBuilder, PhysicsWorld, RigidBodyBuilder};
use terrella::{LatLon, World};

const STEPS: usize = 1200;
const STEP: Duration = Duration::from_micros(16_667);
const SPEED: f32 = 15.0;

fn main() {
    let world = World::preset("giant").expect("it is a preset");
    let site =
        world.ground(LatLon::new(20.0, 30.0).expect("it is a place")).expect("there is ground");
    let (mut rapier, mut ground) = (PhysicsWorld::new(), TerrainColliders::new(&world, site));
    let mut random = fastrand::Rng::with_seed(1);
    let mut sideways =
        || (DVec3::new(random.f64(), random.f64(), random.f64()) - 0.5).reject_from(site);
    let balls = [(); 100].map(|()| {
        let start =
            world.ground(world.datum().place(site + sideways() * 800.0)).expect("there is ground");
        let body = RigidBodyBuilder::dynamic()
            .translation(ground.to_local(start + start.normalize() * 2.0));
        let (ball, _) = rapier.insert(body, ColliderBuilder::ball(0.5));
        ground.register(ball);
        (ball, sideways().normalize().as_vec3())
    });
    ground.settle(&world, &mut rapier).expect("the bodies are valid");

    let (mut times, mut held) = (Vec::new(), 0);
    for _ in 0..STEPS {
        let start = Instant::now();
        ground.update(&world, &mut rapier).expect("the bodies are valid");
        times.push(start.elapsed().as_secs_f64() * 1e3);
        for (ball, way) in balls {
            held += usize::from(!ground.is_ready(ball));
            let velocity = rapier.bodies[ball].linvel();
            rapier.bodies[ball].set_linvel(velocity + way * (SPEED - velocity.dot(way)), true);
        }
        rapier.step();
        std::thread::sleep(STEP.saturating_sub(start.elapsed()));
    }
    times.sort_by(f64::total_cmp);
    let [median, p99] = [50, 99].map(|percent| times[STEPS * percent / 100]);
    println!(
        "100 balls at {SPEED} m/s: upkeep takes {median:.2} ms, and {p99:.2} ms at the 99th percentile"
    );
    println!(
        "{} colliders at the end; a ball waited for one on {held} of {} steps",
        ground.colliders().count(),
        STEPS * 100
    );
}
