//! What a call reaches in a test: the file's own code, the C library, or a stub.

use rustc_hash::FxHashMap;

use crate::c_source::{Function, FunctionId, TypeId, Types, Unit};

/// C versions of library functions, which are read with the file and executed symbolically in their place.
pub(super) const MODELS: &str = include_str!("models.h");
const MODEL_PREFIX: &str = "ss_model_";
/// Marks the calls in a model that the machine answers itself.
const NATIVE_PREFIX: &str = "ss_native_";

/// These touch nothing but memory and open streams, so tests call the real ones. All other functions are stubs.
const LIBRARY: &str = "abort abs alloca asprintf atof atoi atol atoll bcmp bsearch bzero calloc clearerr div exit \
    fclose feof ferror fflush ffs fgetc fgets fprintf fputc fputs fread free fscanf fwrite getc getc_unlocked getchar \
    getchar_unlocked getline htonl htons isalnum isalpha isascii isblank iscntrl isdigit isgraph islower isprint \
    ispunct isspace isupper isxdigit labs ldiv llabs localeconv longjmp _longjmp malloc ntohl ntohs perror printf \
    putc putchar puts qsort realloc scanf setjmp _setjmp siglongjmp snprintf sprintf sscanf stpcpy tolower toupper \
    ungetc vfprintf vprintf vsnprintf vsprintf";
const LIBRARY_PREFIXES: [&str; 7] = ["str", "mem", "wcs", "wmem", "isw", "tow", "__"];

/// Real too, but in a library that `cc` does not link unless it is asked to.
const MATH: &str = "acos acosh asin asinh atan atan2 atanh cbrt ceil copysign cos cosh erf erfc exp exp2 expm1 fabs \
    fdim floor fma fmax fmin fmod frexp hypot ldexp lgamma llrint llround log log10 log1p log2 lrint lround modf nan \
    nearbyint nextafter pow remainder rint round scalbn sin sinh sqrt tan tanh tgamma trunc";

/// The size that a test gives to an `extern` array without a length.
pub(super) const OPEN_ARRAY_BYTES: i128 = 1 << 16;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Defined,
    Library,
    Math,
    Stub,
}

pub(super) struct Linkage {
    /// For each function.
    pub roles: Vec<Role>,
    /// For each function, the one that is executed in its place.
    pub models: Vec<Option<FunctionId>>,
}

impl Linkage {
    pub(super) fn new(unit: &Unit) -> Self {
        let all = unit.functions.iter().enumerate();
        let by_name: FxHashMap<_, _> =
            all.filter_map(|(id, function)| Some((function.name.strip_prefix(MODEL_PREFIX)?, id))).collect();
        let model = |function: &Function| {
            let model = names(function).find_map(|name| by_name.get(name).copied());
            model.filter(|_| !function.name.starts_with(NATIVE_PREFIX))
        };
        Self {
            roles: unit.functions.iter().map(role).collect(),
            models: unit.functions.iter().map(model).collect(),
        }
    }
}

fn among(list: &str, name: &str) -> bool {
    list.split(' ').any(|known| known == name)
}

fn role(function: &Function) -> Role {
    let name = function.name.as_str();

    if function.graph.is_some() && (function.is_static || !function.system || !function.only_inline) {
        Role::Defined
    } else if !function.system {
        if name.starts_with(NATIVE_PREFIX) { Role::Library } else { Role::Stub }
    } else if !name.starts_with("__") && names(function).any(|name| among(MATH, name)) {
        Role::Math
    } else if among(LIBRARY, name) || LIBRARY_PREFIXES.iter().any(|prefix| name.starts_with(prefix)) {
        Role::Library
    } else {
        Role::Stub
    }
}

/// The name of a library function, however it is reached.
pub(super) fn library_name(function: &Function) -> &str {
    let name = function.name.as_str();
    name.strip_prefix("__builtin_").or(name.strip_prefix(NATIVE_PREFIX)).unwrap_or(name)
}

/// That name, and for one such as `sqrtf` the name of the function on doubles.
pub(super) fn names(function: &Function) -> impl Iterator<Item = &str> {
    let name = library_name(function);
    [name].into_iter().chain(name.strip_suffix(['f', 'l']).filter(|name| among(MATH, name)))
}

pub(super) fn is_model(function: &Function) -> bool {
    function.name.starts_with(MODEL_PREFIX)
}

pub(super) fn is_stream(types: &Types, ty: TypeId) -> bool {
    types.record(ty).is_some_and(|record| matches!(record.name.as_deref(), Some("struct _IO_FILE" | "FILE")))
}
