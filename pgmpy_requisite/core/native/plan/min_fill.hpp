// Weighted min-fill: eliminate, each time, the variable whose new edges weigh least. An edge weighs
// the product of the sizes of its ends. The weights are kept up to date edge by edge.
#pragma once

#include "elimination_graph.hpp"
#include "ordering.hpp"

namespace requisite {

class MinFill {
  public:
    MinFill(const Product& product, Goal goal, Arena& arena);
    // Goes on from where another has got to, with its own count of effort.
    MinFill(const MinFill& other, Arena& arena);

    // Eliminates what every good order would, so that restarts need not do it again.
    void eliminate_the_obvious();

    // Eliminates the rest, unless the buckets come to `give_up_at` entries. Any seed but 0 shakes
    // the scores.
    Order finish(std::uint64_t seed, double give_up_at);

    double effort() const { return effort_; }

  private:
    struct Weights {
        double fill;  // of the edges missing among the neighbours
        double mass;  // the sum of the neighbours' sizes
        bool has_changed;
    };

    void eliminate(Variable variable);
    void before_join(Variable a, Variable b);
    void note_change(Variable variable);

    const Product& product_;
    Goal goal_;
    Arena& arena_;
    EliminationGraph graph_;
    Span<Weights> weights_;
    List<Variable> order_, changed_;
    double entries_ = 0, effort_ = 0;
};

}  // namespace requisite
