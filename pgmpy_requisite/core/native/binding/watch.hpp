// The one test for edits: whether some Python objects, and an array, are still as they were.
#pragma once

#include "arrays.hpp"
// Python's header comes first.
#include <optional>

#include "kernels/digest.hpp"

namespace requisite {

// Which objects some attributes, entries of dicts and lists hold.
class Watch {
  public:
    // This may run Python code.
    bool holds() const;

    // Looking at many watches is mostly waiting for memory. These two ask for it ahead: first for
    // the watch's own, and then for that of the objects.
    void prefetch_own() const {
        const auto start = reinterpret_cast<std::uintptr_t>(owners_.items);
        for (std::uintptr_t line = 0; line < 4; ++line)
            prefetch(reinterpret_cast<void*>(start + 64 * line));
    }
    void prefetch_objects() const {
        for (const Owner& owner : owners_) prefetch(owner.object);
        for (const Version& version : versions_) prefetch(version.dict);
        for (const Listing& listing : lists_) prefetch(listing.list), prefetch(listing.items);
    }

  private:
    friend class Watcher;

    // An object whose attributes are the entries of a dict.
    struct Owner {
        PyObject *object, *dict;
        PyTypeObject* type;
    };
    // An entry of a dict, which is first looked for at its position; or any other attribute.
    struct Entry {
        PyObject *owner, *key, *value;
        Py_ssize_t position;
    };
    // Up to Python 3.12 a dict has a version, so its entries need a look only once that has
    // changed.
    struct Version {
        PyObject* dict;
        std::uint64_t number;
    };
    struct Listing {
        PyObject* list;
        Py_ssize_t size;
        const void* items;  // where they were
    };

    bool entries_hold() const;

    Span<Owner> owners_;
    Span<Version> versions_;
    Span<Entry> entries_, attributes_;
    Span<Listing> lists_;
    PyObject** items_;  // of one list after another
};

// Makes a watch. Each method returns what it has seen, which `keeper` keeps alive.
class Watcher {
  public:
    explicit Watcher(nb::list& keeper) : keeper_(keeper) {}

    nb::handle attribute(nb::handle owner, nb::handle name);
    // These return a null handle if there is no such entry, or if the list is no plain list.
    nb::handle entry(nb::handle dict, nb::handle key);
    nb::handle list(nb::handle list);
    // `sources` is a network.Sources.
    Watcher& all_of(nb::handle sources);

    std::size_t bytes() const;
    Watch finish(Arena& arena) const;

  private:
    PyObject* kept(nb::handle object);

    nb::list& keeper_;
    ScratchArena arena_;
    List<Watch::Owner> owners_{arena_, 4};
    List<Watch::Version> versions_{arena_, 4};
    List<Watch::Entry> entries_{arena_, 16}, attributes_{arena_, 0};
    List<Watch::Listing> lists_{arena_, 16};
    List<PyObject*> items_{arena_, 64};
};

// A watch as Python holds it.
class HeldWatch {
  public:
    explicit HeldWatch(nb::handle sources);

    bool holds() const { return watch_.holds(); }
    static int traverse(PyObject* self, visitproc visit, void* arg);

  private:
    nb::list keeper_;
    Vector<std::byte> bytes_;
    std::optional<Arena> arena_;
    Watch watch_;
};

// An array's place, layout and bytes.
class ArrayWatch {
  public:
    ArrayWatch(nb::handle array, nb::list& keeper, Arena& arena);

    nb::handle array() const { return array_; }

    // The digest may be used only while this holds.
    bool is_in_place() const;
    void prefetch_array() const {
        prefetch(array_.ptr()), prefetch(layout_.items), prefetch(dimensions_), prefetch(data_),
            prefetch(digest_.hashes());
    }
    Digest& digest() { return digest_; }

  private:
    nb::handle array_;
    const void *data_, *dimensions_;
    PyArray_Descr* type_;
    Span<npy_intp> layout_;  // each axis's size and stride
    Digest digest_;
};

// Returns one hash of all the bytes of an array.
std::uint64_t fingerprint(nb::handle array);

}  // namespace requisite
