//! A server and two clients, in three processes that talk over local TCP. The second client joins
//! late, from a snapshot. At the end both compare their ground with the server's.
//!
//! With no argument it starts all three. To start them by hand, give `server`, which prints its
//! address, and then `client ADDRESS` twice.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, Sender};
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use terrella::glam::DVec3;
use terrella::sdf::Aabb;
use terrella::{Edit, LatLon, Needs, Save, Shape, Terrain, TerrainOptions, Viewer, World};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const PLAYERS: usize = 2;
const EDITS_PER_PLAYER: u32 = 120;
const TICK: Duration = Duration::from_millis(16);
const MAX_MESSAGE_BYTES: u64 = 64 << 20;

#[derive(Serialize, Deserialize)]
enum Request {
    /// A client changes its own world only when the server sends the edit back, in its order.
    Edit(Box<Edit>),
    Done,
}

#[derive(Serialize, Deserialize)]
enum Update {
    Snapshot(Vec<u8>),
    Edit(Box<Edit>),
    /// The client's last request has been dealt with.
    Handled,
    Checksum(u64),
}

fn send(mut stream: &TcpStream, message: &impl Serialize) -> Result<()> {
    let bytes = postcard::to_allocvec(message)?;
    Ok(stream.write_all(&[&(bytes.len() as u64).to_le_bytes(), &*bytes].concat())?)
}

fn receive<T: DeserializeOwned>(mut stream: &TcpStream) -> Result<T> {
    let (mut length, mut bytes) = ([0; 8], Vec::new());
    stream.read_exact(&mut length)?;
    stream.take(u64::from_le_bytes(length).min(MAX_MESSAGE_BYTES)).read_to_end(&mut bytes)?;
    Ok(postcard::from_bytes(&bytes)?)
}

/// The untouched world, and the region in which everyone plays.
fn arena() -> Result<(World, Aabb)> {
    let world = World::preset("terra")?;
    let site = world.ground(LatLon::new(9.0, 38.0)?).ok_or("there is no ground")?;
    Ok((world, Aabb::around(site, DVec3::splat(32.0))))
}

/// What the server's network threads tell its main loop.
enum Arrival {
    Player(TcpStream),
    Request(usize, Request),
    Left(usize),
}

struct Player {
    stream: TcpStream,
    /// The number of the first edit that it lacks.
    next_edit: u64,
    is_done: bool,
}

fn listen(listener: &TcpListener, arrivals: &Sender<Arrival>) -> Result<()> {
    for (player, stream) in listener.incoming().enumerate() {
        let (stream, arrivals) = (stream?, arrivals.clone());
        stream.set_nodelay(true)?;
        arrivals.send(Arrival::Player(stream.try_clone()?))?;
        std::thread::spawn(move || {
            while let Ok(request) = receive(&stream) {
                arrivals.send(Arrival::Request(player, request)).ok();
            }
            arrivals.send(Arrival::Left(player)).ok();
        });
    }
    Ok(())
}

fn server() -> Result<()> {
    let (mut world, region) = arena()?;
    // An edit on the far side of the planet, which no snapshot of the arena will hold.
    world.edit(&Edit::dig(Shape::sphere(-region.center(), 50.0)))?;
    let folder = tempfile::tempdir()?;
    let mut save = Save::create(folder.path().join("arena.terrella"), &world)?;
    let mut terrain = Terrain::new(world, TerrainOptions::default())?;

    let (listener, (sender, arrivals)) = (TcpListener::bind("127.0.0.1:0")?, mpsc::channel());
    println!("{}", listener.local_addr()?);
    std::thread::spawn(move || listen(&listener, &sender).ok());

    let mut players: Vec<Player> = Vec::new();
    while players.iter().filter(|player| player.is_done).count() < PLAYERS {
        let mut handled = None;
        match arrivals.recv_timeout(TICK) {
            Ok(Arrival::Player(stream)) => {
                // A server draws nothing. It keeps colliders round each player for its physics.
                terrain.add_viewer(Viewer::new(region.center()).with_needs(Needs::Colliders))?;
                send(&stream, &Update::Snapshot(terrain.world().snapshot(region)?))?;
                let next_edit = terrain.world().next_edit_number();
                players.push(Player { stream, next_edit, is_done: false });
            }
            Ok(Arrival::Request(player, Request::Edit(edit))) => {
                // A real server would first ask whether this player may edit there, or undo.
                if let Err(error) = terrain.edit(&edit) {
                    eprintln!("player {player}: {error}");
                }
                handled = Some(player);
            }
            Ok(Arrival::Request(player, Request::Done)) => players[player].is_done = true,
            Ok(Arrival::Left(player)) => return Err(format!("player {player} left early").into()),
            Err(_) => {}
        }
        for player in &mut players {
            for edit in terrain.world().edits_since(player.next_edit) {
                send(&player.stream, &Update::Edit(edit?.into()))?;
                player.next_edit += 1;
            }
        }
        handled.map_or(Ok(()), |player| send(&players[player].stream, &Update::Handled))?;
        terrain.update_viewers(TICK);
        save.write(terrain.world())?;
    }

    save.flush()?;
    let checksum = terrain.world().checksum(region)?;
    players.iter().try_for_each(|player| send(&player.stream, &Update::Checksum(checksum)))
}

/// A player's edit number `step`: it digs, builds and smooths along a spiral, and sometimes undoes.
fn play(step: u32, middle: DVec3) -> Edit {
    let (sine, cosine) = (f64::from(step) * 0.3).sin_cos();
    let ball = Shape::sphere(middle + DVec3::new(cosine, sine, 0.0) * f64::from(step) / 6.0, 4.0);
    match step.rem_euclid(6) {
        0 | 1 => Edit::dig(ball),
        2 => Edit::add_material(ball, "gold"),
        3 | 4 => Edit::smooth(ball, 1.0),
        _ => Edit::undo(),
    }
}

fn client(address: &str) -> Result<()> {
    let (mut world, region) = arena()?;
    let (stream, mut step, mut joined_at) = (TcpStream::connect(address)?, 0, 0);
    stream.set_nodelay(true)?;
    loop {
        match receive(&stream)? {
            Update::Snapshot(bytes) => {
                world.apply_snapshot(&bytes)?;
                joined_at = world.next_edit_number();
            }
            Update::Edit(edit) => {
                world.edit(&edit)?;
                continue;
            }
            Update::Handled => step += 1,
            Update::Checksum(theirs) => {
                let (ours, last) = (world.checksum(region)?, world.next_edit_number());
                assert_eq!(ours, theirs, "this client has drifted from the server");
                eprintln!("joined at edit {joined_at}; at edit {last} both have checksum {ours:x}");
                return Ok(());
            }
        }
        if step == EDITS_PER_PLAYER / 2 {
            println!("halfway");
        }
        let edit = (step < EDITS_PER_PLAYER).then(|| play(step, region.center()).into());
        send(&stream, &edit.map_or(Request::Done, Request::Edit))?;
    }
}

/// Runs the server and each client, starting each when the one before has printed its first line.
fn run_all() -> Result<()> {
    let (mut processes, mut arguments) = (Vec::new(), vec![String::from("server")]);
    for _ in 0..=PLAYERS {
        let mut command = Command::new(std::env::current_exe()?);
        let mut process = command.args(&arguments).stdout(Stdio::piped()).spawn()?;
        let printed = BufReader::new(process.stdout.take().ok_or("it has no output")?);
        let line = printed.lines().next().ok_or("it printed nothing")??;
        if processes.is_empty() {
            arguments = vec!["client".into(), line];
        }
        processes.push(process);
    }
    for mut process in processes {
        process.wait()?.success().then_some(()).ok_or("a process failed")?;
    }
    Ok(())
}

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    match &*arguments.iter().map(String::as_str).collect::<Vec<_>>() {
        [] => run_all(),
        ["server"] => server(),
        ["client", address] => client(address),
        _ => Err("give no argument, `server`, or `client ADDRESS`".into()),
    }
}
