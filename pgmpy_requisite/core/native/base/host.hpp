// What the core asks of the program that calls it. Any of it may throw, which ends the work.
#pragma once

namespace requisite {

class Host {
  public:
    // The work ahead takes milliseconds or more. This may be said more than once.
    virtual void begin_long_work() = 0;
    // A moment at which the work can be interrupted. They come often.
    virtual void poll() = 0;
    // The work needs more memory than its plan foretold: this many bytes in all.
    virtual void require_room(double bytes) = 0;

  protected:
    ~Host() = default;
};

}  // namespace requisite
