#include "team.h"

#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <exception>
#include <unordered_map>

#include "clock.h"
#include "region.h"

namespace {

constexpr uint64_t kSecondNs = 1'000'000'000;
// The kernels need little, and the default would reserve 8 MiB for each thread.
constexpr size_t kStackBytes = 256 << 10;
// Waking hundreds of sleepers takes milliseconds, so ready threads spin while the counters are read, and one store
// starts them all. If the gate stays closed for longer than this, they poll it between naps.
constexpr uint64_t kLongestSpinNs = 50'000'000;
constexpr timespec kNap{0, 200'000};

// It allocates nothing, because a thread's first malloc would reserve an arena of 64 MiB.
int PinThisThread(size_t cpu) {
  // A plain cpu_set_t ends at CPU 1023.
  cpu_set_t set[Team::kMostCpus / CPU_SETSIZE];
  const size_t bytes = CPU_ALLOC_SIZE(cpu + 1);
  CPU_ZERO_S(bytes, set);
  CPU_SET_S(cpu, bytes, set);
  return sched_setaffinity(0, bytes, set) == 0 ? 0 : -errno;
}

// Returns 0 or an errno. The thread takes no signals but its own faults, so no handler interrupts a kernel.
int StartThread(pthread_t& thread, void* (*start)(void*), void* argument) {
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, kStackBytes);
  sigset_t blocked, before;
  sigfillset(&blocked);
  for (const int fault : {SIGSEGV, SIGBUS, SIGILL, SIGFPE}) sigdelset(&blocked, fault);
  pthread_sigmask(SIG_BLOCK, &blocked, &before);
  const int error = pthread_create(&thread, &attributes, start, argument);
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
  pthread_attr_destroy(&attributes);
  return error;
}

}  // namespace

void Semaphore::Wait() {
  while (sem_wait(&semaphore_) != 0) continue;
}

bool Semaphore::WaitFor(uint64_t ns) {
  timespec until;
  clock_gettime(CLOCK_REALTIME, &until);
  ns += until.tv_nsec;
  until = {time_t(until.tv_sec + ns / kSecondNs), long(ns % kSecondNs)};
  return sem_timedwait(&semaphore_, &until) == 0;
}

// The threads of a sample that share a CPU form a ring and pass a baton round it. Left to the scheduler, each would run
// for a time slice of milliseconds on data that stays in the cache, and a sample of hundreds would last for seconds.
class alignas(128) Team::Member final : public Turn {
 public:
  Member(Team& team, size_t pinned_cpu) : cpu(pinned_cpu), team_(team) {}

  int Start() {
    return -StartThread(
        thread_, [](void* self) -> void* { return static_cast<Member*>(self)->Serve(), nullptr; }, this);
  }

  int ThreadId() {
    if (!has_id_) started_.Wait();
    has_id_ = true;
    return id_;
  }

  // `first` is the first thread of this sample on the same CPU, which may be this one.
  void Take(std::function<void(Turn&)> job, Member* first) {
    job_ = std::move(job);
    report = {};
    has_begun_ = has_ended_ = false;
    is_first_ = first == this;
    next_ = first;
    previous_ = first == this ? this : first->previous_;
    previous_->next_ = first->previous_ = this;
    shares_cpu_ = first->shares_cpu_ = first != this;
  }

  // With no job, the thread exits.
  void Wake() { wake_.Post(); }
  void Join() { pthread_join(thread_, nullptr); }

  bool Begin() override {
    has_begun_ = true;
    team_.ready_.CountDown();
    if (is_first_) {
      AwaitGate();
    } else {
      baton_.Wait();
    }
    report.first_cpu = sched_getcpu();
    return !IsCancelled();
  }

  void EndAndHold() override {
    ++team_.holders_;
    End();
    team_.dismissal_.Wait();
  }

  bool IsCancelled() const override { return team_.State() == kDismissed; }

  bool SharesCpu() const override { return shares_cpu_; }

  void Yield() override {
    if (next_ == this) return;
    next_->baton_.Post();
    baton_.Wait();
  }

  uint64_t OriginNs(uint64_t start_ns) override {
    uint64_t origin_ns = team_.origin_ns_;
    if (origin_ns == 0 && team_.origin_ns_.compare_exchange_strong(origin_ns, start_ns)) return start_ns;
    return std::min(origin_ns, start_ns);
  }

  const size_t cpu;
  Report report{};

 private:
  void Serve() {
    ExemptThreadFromBalancing();
    const int error = PinThisThread(cpu);
    id_ = error == 0 ? syscall(SYS_gettid) : error;
    started_.Post();
    for (wake_.Wait(); job_; wake_.Wait()) {
      try {
        job_(*this);
      } catch (const std::exception& failure) {
        report.failure = failure.what();
      }
      // The others must not wait for a job that failed.
      if (!has_begun_) Begin();
      if (!has_ended_) End();
      team_.parked_.CountDown();
    }
  }

  void AwaitGate() const {
    // The thread that reads the counters may need this very CPU.
    for (const uint64_t until_ns = NowNs() + kLongestSpinNs; team_.State() == kClosed;) {
      if (NowNs() < until_ns) {
        sched_yield();
        Relax();
      } else {
        nanosleep(&kNap, nullptr);
      }
    }
  }

  void End() {
    has_ended_ = true;
    report.last_cpu = sched_getcpu();
    previous_->next_ = next_;
    next_->previous_ = previous_;
    team_.ended_.CountDown();
    if (next_ != this) next_->baton_.Post();
  }

  friend class Team;
  Team& team_;
  pthread_t thread_{};
  Semaphore started_, wake_, baton_;
  int id_ = 0;
  bool has_id_ = false, has_begun_ = false, has_ended_ = false, shares_cpu_ = false, is_first_ = false;
  std::function<void(Turn&)> job_;
  Member *previous_ = this, *next_ = this;
};

Team::Team() = default;

Team::~Team() {
  is_closing_ = true;
  Collect();
  for (const auto& member : members_) member->Wake();
  for (const auto& member : members_) member->Join();
}

int Team::Add(size_t cpu) {
  if (cpu >= kMostCpus) return -EINVAL;
  try {
    members_.push_back(std::make_unique<Member>(*this, cpu));
  } catch (const std::bad_alloc&) {
    return -ENOMEM;
  }
  const int error = members_.back()->Start();
  if (error != 0) members_.pop_back();
  return error;
}

int Team::ThreadId(size_t thread) { return members_.at(thread)->ThreadId(); }

GateState Team::State() const { return is_closing_ ? kDismissed : GateState(__atomic_load_n(gate_, __ATOMIC_ACQUIRE)); }

void Team::Assign(std::vector<Assignment> assignments, const int32_t* gate) {
  gate_ = gate;
  origin_ns_ = 0;
  for (Latch* latch : {&ready_, &ended_, &parked_}) latch->Reset(assignments.size());
  std::unordered_map<size_t, Member*> first_on_cpu;
  for (Assignment& assignment : assignments) {
    Member* const member = members_.at(assignment.thread).get();
    member->Take(std::move(assignment.job), first_on_cpu.emplace(member->cpu, member).first->second);
    working_.push_back(member);
  }
  // Each CPU's first thread spins, so it is woken after the others.
  for (auto member = working_.rbegin(); member != working_.rend(); ++member) (*member)->Wake();
}

bool Team::Await(Phase phase, uint64_t ns) { return (phase == Phase::kReady ? ready_ : ended_).WaitFor(ns); }

std::vector<Team::Report> Team::Collect() {
  const auto await = [](Latch& latch) {
    while (!latch.WaitFor(kSecondNs)) continue;
  };
  await(ready_);
  await(ended_);
  for (; holders_ > 0; --holders_) dismissal_.Post();
  await(parked_);
  std::vector<Report> reports;
  for (Member* member : working_) {
    reports.push_back(member->report);
    member->job_ = nullptr;
  }
  working_.clear();
  return reports;
}
