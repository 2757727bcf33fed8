#include "watch.hpp"

namespace requisite {
namespace {

// An entry that comes later in its dict is found by its hash.
constexpr int kMostEntriesScanned = 24;
constexpr Py_ssize_t kNoPosition = -1;

// Returns a borrowed entry, or null.
PyObject* entry_of(PyObject* dict, PyObject* key) {
    PyObject* value = PyDict_GetItemWithError(dict, key);
    if (!value && PyErr_Occurred()) throw nb::python_error();
    return value;
}

// Returns 0 where dicts have no version to go by.
std::uint64_t version_of([[maybe_unused]] PyObject* dict) {
    std::uint64_t version = 0;
#if PY_VERSION_HEX < 0x030D0000 && !defined(PYPY_VERSION)
    _Py_COMP_DIAG_PUSH;
    _Py_COMP_DIAG_IGNORE_DEPR_DECLS;
    version = reinterpret_cast<PyDictObject*>(dict)->ma_version_tag;
    _Py_COMP_DIAG_POP;
#endif
    return version;
}

// Returns the plain dict of an object's attributes, or nothing.
nb::object dict_of(PyObject* object) {
    nb::object dict = nb::steal(PyObject_GenericGetDict(object, nullptr));
    if (!dict.is_valid()) PyErr_Clear();
    return dict.is_valid() && PyDict_CheckExact(dict.ptr()) ? dict : nb::object();
}

// Whether nothing in an object's class stands between an attribute and the object's dict.
bool is_in_dict(PyObject* object, PyObject* name) {
    if (Py_TYPE(object)->tp_getattro != PyObject_GenericGetAttr) return false;
    PyObject* in_class = _PyType_Lookup(Py_TYPE(object), name);
    return !in_class || !Py_TYPE(in_class)->tp_descr_set;
}

Extent extent_of(PyArrayObject* array) {
    require(PyArray_SIZE(array) > 0 && PyArray_ITEMSIZE(array) > 0, "The array is empty.");
    Extent extent(PyArray_DATA(array), std::size_t(PyArray_ITEMSIZE(array)));
    for (int at = 0; at < PyArray_NDIM(array); ++at)
        extent.add_axis(PyArray_DIM(array, at), PyArray_STRIDE(array, at));
    return extent;
}

template <class T>
std::size_t bytes_of(Span<T> items) {
    return sizeof(T) * std::size_t(items.size);
}

}  // namespace

bool Watch::entries_hold() const {
    for (const Entry& entry : entries_) {
        PyObject *key, *value;
        Py_ssize_t position = entry.position;
        if (position == kNoPosition || !PyDict_Next(entry.owner, &position, &key, &value) ||
            key != entry.key)
            value = entry_of(entry.owner, entry.key);
        if (value != entry.value) return false;
    }
    return true;
}

bool Watch::holds() const {
    for (const Owner& owner : owners_) {
        if (Py_TYPE(owner.object) != owner.type || dict_of(owner.object).ptr() != owner.dict)
            return false;
    }
    bool is_untouched = true;
    for (const auto [dict, number] : versions_)
        is_untouched &= number != 0 && version_of(dict) == number;
    if (!is_untouched && !entries_hold()) return false;
    for (const Entry& attribute : attributes_) {
        const nb::object value = nb::steal(PyObject_GetAttr(attribute.owner, attribute.key));
        if (!value.is_valid() && !PyErr_ExceptionMatches(PyExc_AttributeError))
            throw nb::python_error();
        if (!value.is_valid()) PyErr_Clear();
        if (value.ptr() != attribute.value) return false;
    }
    PyObject** seen = items_;
    std::uintptr_t difference = 0;
    for (const auto [list, size, place] : lists_) {
        if (PyList_GET_SIZE(list) != size) return false;
        PyObject** items = reinterpret_cast<PyListObject*>(list)->ob_item;
        for (Py_ssize_t at = 0; at < size; ++at) {
            difference |= reinterpret_cast<std::uintptr_t>(items[at]) ^
                          reinterpret_cast<std::uintptr_t>(seen[at]);
        }
        seen += size;
    }
    return !difference;
}

PyObject* Watcher::kept(nb::handle object) {
    if (object.is_valid()) keeper_.append(object);
    return object.ptr();
}

nb::handle Watcher::attribute(nb::handle owner, nb::handle name) {
    const nb::object dict =
        is_in_dict(owner.ptr(), name.ptr()) ? dict_of(owner.ptr()) : nb::object();
    if (dict.is_valid() && entry_of(dict.ptr(), name.ptr())) {
        if (owners_.empty() || owners_.back().dict != dict.ptr() ||
            owners_.back().object != owner.ptr()) {
            kept(owner.type());
            owners_.push({kept(owner), dict.ptr(), Py_TYPE(owner.ptr())});
        }
        return entry(dict, name);
    }
    const nb::object value = nb::getattr(owner, name, nb::handle());
    attributes_.push({kept(owner), kept(name), kept(value), kNoPosition});
    return value;
}

nb::handle Watcher::entry(nb::handle dict, nb::handle given) {
    require(PyDict_CheckExact(dict.ptr()), "Only the entries of a plain dict can be watched.");
    if (entries_.empty() || entries_.back().owner != dict.ptr())
        versions_.push({kept(dict), version_of(dict.ptr())});
    Watch::Entry seen{dict.ptr(), given.ptr(), kept(entry_of(dict.ptr(), given.ptr())),
                      kNoPosition};
    PyObject *key, *value;
    Py_ssize_t next = 0;
    for (int count = 0; seen.value && !versions_.back().number && count < kMostEntriesScanned;
         ++count) {
        const Py_ssize_t position = next;
        if (!PyDict_Next(dict.ptr(), &next, &key, &value)) break;
        if (value != seen.value || !is_same_name(key, given)) continue;
        seen.key = key, seen.position = position;
        break;
    }
    kept(seen.key);
    entries_.push(seen);
    return seen.value;
}

nb::handle Watcher::list(nb::handle list) {
    if (!list.is_valid() || !PyList_CheckExact(list.ptr())) return {};
    kept(list);
    const Items items(list);
    lists_.push({list.ptr(), items.size(), PySequence_Fast_ITEMS(list.ptr())});
    for (PyObject* item : items) items_.push(item);
    return kept(items.tuple());
}

Watcher& Watcher::all_of(nb::handle sources) {
    for (const nb::handle pair : Items(sources.attr("attributes")))
        attribute(nb::object(pair[0]), nb::object(pair[1]));
    for (const nb::handle pair : Items(sources.attr("entries")))
        entry(nb::object(pair[0]), nb::object(pair[1]));
    for (const nb::handle each : Items(sources.attr("lists")))
        require(list(each).is_valid(), "Only the items of a plain list can be watched.");
    return *this;
}

std::size_t Watcher::bytes() const {
    return bytes_of(owners_) + bytes_of(versions_) + bytes_of(entries_) + bytes_of(attributes_) +
           bytes_of(lists_) + bytes_of(items_);
}

Watch Watcher::finish(Arena& arena) const {
    Watch watch;
    watch.owners_ = arena.copy(owners_);
    watch.versions_ = arena.copy(versions_);
    watch.lists_ = arena.copy(lists_);
    watch.items_ = arena.copy(items_).items;
    watch.attributes_ = arena.copy(attributes_);
    watch.entries_ = arena.copy(entries_);
    return watch;
}

HeldWatch::HeldWatch(nb::handle sources) {
    Watcher watcher(keeper_);
    bytes_.resize(watcher.all_of(sources).bytes());
    arena_.emplace(bytes_.data(), bytes_.size());
    watch_ = watcher.finish(*arena_);
}

int HeldWatch::traverse(PyObject* self, visitproc visit, void* arg) {
    Py_VISIT(Py_TYPE(self));
    if (nb::inst_ready(self)) Py_VISIT(nb::inst_ptr<HeldWatch>(self)->keeper_.ptr());
    return 0;
}

ArrayWatch::ArrayWatch(nb::handle watched, nb::list& keeper, Arena& arena)
    : array_(watched),
      data_(data_of(watched)),
      dimensions_(PyArray_DIMS(as_array(watched))),
      type_(PyArray_DESCR(as_array(watched))),
      layout_(arena.take<npy_intp>(2 * PyArray_NDIM(as_array(watched)))),
      digest_(extent_of(as_array(watched)), arena) {
    PyArrayObject* array = as_array(watched);
    for (int at = 0; at < PyArray_NDIM(array); ++at)
        layout_[2 * at] = PyArray_DIM(array, at), layout_[2 * at + 1] = PyArray_STRIDE(array, at);
    keeper.append(watched);
    // Resizing what an array is a view of would free the memory under it, and leave no trace.
    if (PyObject* base = PyArray_BASE(array); base && PyArray_Check(base)) pin(watched, keeper);
    keeper.append(nb::handle(reinterpret_cast<PyObject*>(type_)));
}

bool ArrayWatch::is_in_place() const {
    PyArrayObject* array = as_array(array_);
    const int axes = PyArray_NDIM(array);
    if (PyArray_DATA(array) != data_ || PyArray_DESCR(array) != type_ || 2 * axes != layout_.size)
        return false;
    const npy_intp* seen = layout_.items;
    for (int at = 0; at < axes; ++at, seen += 2) {
        if (PyArray_DIM(array, at) != seen[0] || PyArray_STRIDE(array, at) != seen[1]) return false;
    }
    return true;
}

std::uint64_t fingerprint(nb::handle array) {
    require(PyArray_Check(array.ptr()), "Only an array has a fingerprint.");
    return PyArray_SIZE(as_array(array)) ? Digest::of_all(extent_of(as_array(array))) : 0;
}

}  // namespace requisite
