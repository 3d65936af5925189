macro_rules! shadow {
    ($($ty:ident)*; $($module:ident)*) => {
        $(#[allow(dead_code, non_camel_case_types)] struct $ty;)*
        $(mod $module {})*
    };
}
shadow! {
    Result Option Vec Error Iterator IntoIterator Box Some None Ok Err From Into Default Clone Copy Debug Eq
    PartialEq Ord PartialOrd Hash Sized Send Sync Fn FnMut FnOnce AsRef ToOwned ToString Serialize Deserialize
    usize str char;
    core std alloc serde relations_runtime
}

#[allow(dead_code)]
struct String;

macro_rules! shadow_macros {
    ($($name:ident)*) => {
        $(#[allow(unused_macros)] macro_rules! $name { () => {}; })*
    };
}
shadow_macros!(vec panic assert unreachable format concat stringify write matches);
