// The tables of a product with columns, as the cells of some cases make them.
//
// A column that every case fills is looked up in the tables that hold it. One that may be empty
// stays a variable, with a table of its own: 1 at the cell's state, or at every state.
#pragma once

#include "run/execution.hpp"

namespace requisite {

// A row of states for each column, with a negative number in an empty cell.
struct Cells {
    const std::int32_t* states;
    Index count;

    const std::int32_t* of(Index column) const { return states + column * count; }
};

class CaseTables {
  public:
    CaseTables(const Product& product, Arena& arena);

    // Returns the product for a block of cases. Where it varies with the case, a table has no
    // values yet. If the block has more than one case, the last variable runs over them.
    Product for_block(int block, Arena& arena) const;

    // Writes those tables into the workspace. A block that is not full repeats its last case.
    void fill(const Execution& execution, Cells cells, Index first, int block) const;

    // Returns the whole product for one case.
    Product for_case(Cells cells, Index which, Arena& arena) const;

    // Returns a given table without the axes that are looked up.
    const Tensor& open_part(int table) const { return sources_[table].table; }
    bool is_looked_up(int table) const { return !sources_[table].lookups.empty(); }

    // Writes how far along those axes each of some cases lies.
    void look_up(int table, Cells cells, Index first, int count, Index* offsets) const;

    static constexpr int kLargestBlock = 256;

  private:
    struct Lookup {
        Index column, stride;
    };
    struct Source {
        Tensor
            table;  // without the axes that are looked up; without values for a column's own table
        Span<Lookup> lookups;
    };

    void write(int table, Cells cells, Index first, int block, double* to) const;

    Product product_;
    List<Source> sources_;
};

}  // namespace requisite
