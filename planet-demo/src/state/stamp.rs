//! The stamp tool's model, which is read in the background.

use std::path::{Path, PathBuf};
use std::thread::JoinHandle;

use terrella::render::ObjectMesh;
use terrella::{MeshOptions, Model, Side, World};

/// What a model is made from.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct StampSource {
    /// One model, or pictures whose names say which side each shows.
    pub(crate) files: Vec<PathBuf>,
    /// The metres in one unit of a mesh.
    pub(crate) scale: f64,
    pub(crate) is_z_up: bool,
}

type Loaded = Result<(Model, ObjectMesh), String>;

pub(crate) struct Stamp {
    pub(crate) source: StampSource,
    /// In degrees clockwise from north.
    pub(crate) heading: f64,
    /// The source that was last begun, and the thread that reads it.
    begun: StampSource,
    reader: Option<JoinHandle<Loaded>>,
    loaded: Option<Loaded>,
}

impl Stamp {
    pub(crate) fn new() -> Self {
        let source = StampSource { files: Vec::new(), scale: 1.0, is_z_up: false };
        Self { begun: source.clone(), source, heading: 0.0, reader: None, loaded: None }
    }

    /// Takes up a file, even if it is the same again. The picture of a side joins those of the other sides.
    pub(crate) fn take_file(&mut self, path: PathBuf) {
        let side = side_of(&path);
        self.source
            .files
            .retain(|old| side.is_some() && side_of(old).is_some_and(|old| Some(old) != side));
        self.source.files.push(path);
        self.begun.files.clear();
    }

    /// Collects a model that has been read, and starts to read another if the source has changed.
    pub(crate) fn update(&mut self, world: &World) {
        if let Some(reader) = self.reader.take_if(|reader| reader.is_finished()) {
            self.loaded = reader.join().ok().inspect(|loaded| match loaded {
                Ok((model, _)) => log::info!("the stamp has {:?} voxels", model.size()),
                Err(cause) => log::warn!("{cause}"),
            });
        }
        if self.reader.is_none() && self.source != self.begun {
            self.begun = self.source.clone();
            let (source, world) = (self.source.clone(), world.clone());
            self.reader = Some(std::thread::spawn(move || source.read(&world)));
        }
    }

    pub(crate) fn is_reading(&self) -> bool {
        self.reader.is_some()
    }

    /// The model and its likeness, or why there is none. `None` until a file has been read.
    pub(crate) fn loaded(&self) -> Option<&Loaded> {
        self.loaded.as_ref()
    }
}

impl StampSource {
    fn read(&self, world: &World) -> Loaded {
        let sides: Vec<_> =
            self.files.iter().filter_map(|path| Some((side_of(path)?, path))).collect();
        let model = match &self.files[..] {
            [path] if is_picture(path) && sides.is_empty() => Err(format!(
                "{}: a picture's name must have its side in it, as in robot_front.png",
                path.display()
            )),
            [path] if sides.is_empty() => {
                let mut options = MeshOptions::default();
                (options.voxels_per_unit, options.is_z_up) =
                    (self.scale / world.lattice().voxel_size(), self.is_z_up);
                Model::open_with(path, options)
                    .map_err(|error| format!("{}: {error}", path.display()))
            }
            _ => {
                Model::from_sides(&sides, Model::SIDE_TOLERANCE).map_err(|error| error.to_string())
            }
        }?;
        let likeness = ObjectMesh::of_model(&model, world);
        Ok((model, likeness))
    }
}

fn is_picture(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    ["png", "tif", "tiff", "jpg", "jpeg"].iter().any(|known| extension.eq_ignore_ascii_case(known))
}

/// The side that comes last in the name of a picture.
fn side_of(path: &Path) -> Option<Side> {
    let name = path.file_stem().filter(|_| is_picture(path))?.to_string_lossy().to_lowercase();
    let places = Side::ALL.into_iter().filter_map(|side| Some((name.rfind(side.name())?, side)));
    places.max().map(|(_, side)| side)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pictures_of_sides_join_each_other_and_any_other_file_replaces_them() {
        let mut stamp = Stamp::new();
        let mut after = |name: &str| {
            stamp.take_file(name.into());
            stamp
                .source
                .files
                .iter()
                .map(|path| path.display().to_string())
                .collect::<Vec<_>>()
                .join(" ")
        };
        assert_eq!(after("laptop.stl"), "laptop.stl");
        assert_eq!(after("laptop_front.png"), "laptop_front.png");
        assert_eq!(after("laptop-Left.PNG"), "laptop_front.png laptop-Left.PNG");
        assert_eq!(after("front.png"), "laptop-Left.PNG front.png");
        assert_eq!(after("rock.obj"), "rock.obj");
    }
}
