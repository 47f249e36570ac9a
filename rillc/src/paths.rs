use std::path::{Component, Path, PathBuf};

/// `path` without `.`, and with each `..` applied to the name before it.
pub(crate) fn normalise(path: &Path) -> PathBuf {
    let mut normal: PathBuf = PathBuf::new();
    for component in path.components() {
        match (component, normal.components().next_back()) {
            (Component::CurDir, _) | (Component::ParentDir, Some(Component::RootDir)) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => _ = normal.pop(),
            _ => normal.push(component),
        }
    }
    normal
}
