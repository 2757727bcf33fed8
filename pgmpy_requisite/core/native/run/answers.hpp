// From the slots of an execution to what its goal asks for.
#pragma once

#include "execution.hpp"

namespace requisite {

enum class Outcome {
    kFound,
    kImpossible,  // the product is zero everywhere
    kDoubtful,    // underflow could show in the answers
};

// Returns how many numbers the answers take, one after another.
double entries_of_answers(const Product& product, Goal goal);

class Answers {
  public:
    Answers(const Execution& execution, Arena& arena);

    // Writes the answers for one of the cases that the execution has run.
    Outcome write(double* out, int which_case = 0);

  private:
    Outcome outcome_for(double total) const;
    double total_of(int root) const { return *values_of(root); }
    const double* values_of(int slot) const;
    Span<double> copy(const Result& result, double* out);
    void copy(Span<Variable> variables, const double* from, Span<double> to);

    Outcome write_distributions(double* out);
    Outcome write_expectation(double* out);
    void write_gradients(double* out);
    Outcome write_undivided(double* out);
    void write_most_probable(double* out);
    void trace_back(const Step& step);
    double log_of_total() const;

    const Execution& execution_;
    const Schedule& schedule_;
    const Product& product_;
    const bool in_logs_;
    const double zero_;
    int case_ = 0;
    double log_of_joint_ = 0;  // of its sum, which no root holds
    // For each variable: its stride in the slot being copied, or its state in the trace.
    Span<Index> scratch_;
};

}  // namespace requisite
