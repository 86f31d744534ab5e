//! What `-o` names, and how a plain file gets its new contents whole or not at all.

use std::fs::{self, File, Metadata};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

pub enum Destination {
    Stdout,
    Stderr,
    /// A device, a pipe or an open descriptor: written as the command runs.
    Stream(File),
    Plain(PlainFile),
}

/// A file that is left alone until [`PlainFile::commit`].
pub struct PlainFile {
    /// With symbolic links followed.
    path: PathBuf,
    existing: Option<File>,
    /// The new contents. It has no name, so a run that is killed leaves nothing behind.
    spool: File,
}

const MAX_LINKS: usize = 40;

impl Destination {
    pub fn open(path: &Path) -> io::Result<Destination> {
        let mut path: PathBuf = path.to_owned();
        for _ in 0..MAX_LINKS {
            // Whoever opened the descriptor has already chosen whether to truncate.
            match descriptor(&path) {
                Some(1) => return Ok(Destination::Stdout),
                Some(2) => return Ok(Destination::Stderr),
                Some(_) => return File::options().append(true).open(path).map(Destination::Stream),
                None => {}
            }
            match fs::read_link(&path) {
                Ok(target) => path = folder(&path).join(target),
                Err(_) => break,
            }
        }
        let (spool, existing): (File, Option<File>) = match File::options().write(true).open(&path)
        {
            Ok(file) if !file.metadata()?.is_file() => return Ok(Destination::Stream(file)),
            Ok(file) => {
                let spool = tempfile::tempfile_in(folder(&path)).or_else(|_| tempfile::tempfile());
                (spool?, Some(file))
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                (tempfile::tempfile_in(folder(&path)).map_err(|it| it.kind())?, None)
            }
            Err(error) => return Err(error),
        };
        Ok(Destination::Plain(PlainFile { path, existing, spool }))
    }
}

impl PlainFile {
    pub fn writer(&self) -> io::Result<File> {
        self.spool.try_clone()
    }

    /// Renames a new file into place, or writes in place if a new one could not be the same file.
    pub fn commit(self) -> io::Result<()> {
        match &self.existing {
            None => self.replace(None),
            Some(file) => self.replace(Some(file.metadata()?)).or_else(|_| self.overwrite(file)),
        }
    }

    fn replace(&self, existing: Option<Metadata>) -> io::Result<()> {
        let mut new: NamedTempFile = tempfile::Builder::new()
            .prefix(".lwf")
            .make_in(folder(&self.path), |path| File::create_new(path))?;
        if let Some(existing) = existing {
            take_identity(new.as_file(), &existing)?;
            new.as_file().set_permissions(existing.permissions())?;
        }
        (&self.spool).rewind()?;
        io::copy(&mut &self.spool, new.as_file_mut())?;
        new.persist(&self.path).map(drop).map_err(|failed| failed.error)
    }

    /// The file grows first, so a full disk is met before any of the old contents are lost.
    fn overwrite(&self, mut file: &File) -> io::Result<()> {
        let (old, new): (u64, u64) = (file.metadata()?.len(), self.spool.metadata()?.len());
        let mut copy = |from: u64, length: u64| -> io::Result<u64> {
            file.seek(SeekFrom::Start(from))?;
            (&self.spool).seek(SeekFrom::Start(from))?;
            io::copy(&mut (&self.spool).take(length), &mut file)
        };
        let written: io::Result<u64> = copy(old, new).and_then(|_| copy(0, old));
        file.set_len(if written.is_ok() { new } else { old })?;
        written.map(drop)
    }
}

/// The number of this process's descriptor that `path` names, as `/dev/fd/3` does.
fn descriptor(path: &Path) -> Option<u32> {
    let number: u32 = path.file_name()?.to_str()?.parse().ok()?;
    let folder: PathBuf = fs::canonicalize(folder(path)).ok()?;
    let is_folder = |own: &&str| fs::canonicalize(own).is_ok_and(|own| own == folder);
    ["/dev/fd", "/proc/self/fd", "/proc/thread-self/fd"].iter().any(is_folder).then_some(number)
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Gives `new` the owner of `existing`. It fails if `existing` has other names, which would keep
/// the old contents.
#[cfg(unix)]
fn take_identity(new: &File, existing: &Metadata) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};
    if existing.nlink() > 1 {
        return Err(io::ErrorKind::TooManyLinks.into());
    }
    fchown(new, Some(existing.uid()), Some(existing.gid()))
}

#[cfg(not(unix))]
fn take_identity(_: &File, _: &Metadata) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
