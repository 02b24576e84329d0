#include "sampler.h"

#include <limits.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <time.h>
#include <unistd.h>

#include <algorithm>
#include <mutex>
#include <string_view>

#include "number_text.h"
#include "text_template.h"

namespace {

constexpr int64_t kNsPerSecond = 1'000'000'000;

// The clock of process.hrtime.
int64_t NowNs() {
  timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * kNsPerSecond + now.tv_nsec;
}

// Writes what fits without waiting, and returns its length. The descriptor may be a blocking one, as the counted
// command shares it, and a pipe that polls as writable is sure to take only PIPE_BUF bytes.
size_t WriteWhatFits(int fd, std::string_view text) {
  size_t done = 0;
  for (pollfd ready{fd, POLLOUT, 0}; done < text.size() && poll(&ready, 1, 0) == 1 && ready.revents == POLLOUT;) {
    std::string_view part = text.substr(done, PIPE_BUF);
    // The command's own output must not land within a line.
    if (const size_t end = part.rfind('\n'); end != part.npos) part = part.substr(0, end + 1);
    const ssize_t written = write(fd, part.data(), part.size());
    if (written <= 0) break;
    done += written;
  }
  return done;
}

struct Sample {
  double seconds = 0;
  std::vector<uint64_t> words;
  size_t whole_reads = 0;
  bool has_text = false;
  std::string unwritten;

  bool IsWritten() const { return has_text && unwritten.empty(); }
};

Napi::Object ToObject(Napi::Env env, const Sample& sample) {
  auto words = Napi::BigUint64Array::New(env, sample.words.size(), napi_biguint64_array);
  std::copy(sample.words.begin(), sample.words.end(), words.Data());
  auto object = Napi::Object::New(env);
  object["seconds"] = sample.seconds;
  object["words"] = words;
  object["wholeReads"] = double(sample.whole_reads);
  object["unwritten"] = env.Null();
  if (sample.has_text)
    object["unwritten"] = Napi::Buffer<char>::Copy(env, sample.unwritten.data(), sample.unwritten.size());
  return object;
}

class Sampler : public Napi::ObjectWrap<Sampler> {
 public:
  static Napi::Function Define(Napi::Env env) {
    return DefineClass(env, "Sampler",
                       {InstanceMethod("start", &Sampler::Start), InstanceMethod("take", &Sampler::Take),
                        InstanceMethod("resume", &Sampler::Resume), InstanceMethod("stop", &Sampler::Stop)});
  }

  explicit Sampler(const Napi::CallbackInfo& info) : ObjectWrap(info), env_(info.Env()) {
    const auto number = [](Napi::Value object, const char* key) {
      return object.As<Napi::Object>().Get(key).As<Napi::Number>();
    };
    const auto request = info[0].As<Napi::Object>();
    period_ns_ = number(request, "periodNs").Int64Value();
    capacity_ = number(request, "capacity").Uint32Value();
    const auto reads = request.Get("reads").As<Napi::Array>();
    for (uint32_t i = 0; i < reads.Length(); ++i) {
      reads_.push_back({number(reads.Get(i), "fd").Int32Value(), number(reads.Get(i), "words").Uint32Value()});
      words_ += reads_.back().words;
    }
    if (const auto output = request.Get("output").As<Napi::Object>(); !output.IsUndefined()) {
      output_fd_ = number(output, "fd").Int32Value();
      batch_ = number(output, "batch").Uint32Value();
      template_ = CompileTemplate(output.Get("pieces"), output.Get("counters").As<Napi::Array>());
    }
    // One waiting call is enough, as it takes the whole queue.
    wake_ = Wake::New(env_, request.Get("wake").As<Napi::Function>(), "pmon sampler", 1, 1);
    // Hooks run last to first, so in a worker's teardown the thread ends before Node frees `wake_`.
    napi_add_env_cleanup_hook(env_, EndInTeardown, this);

    // Before GCC 10, std::condition_variable waits by the wall clock, which may be set.
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&stop_signal_, &attributes);
    pthread_condattr_destroy(&attributes);
  }

  ~Sampler() override {
    End();
    pthread_cond_destroy(&stop_signal_);
  }

  Napi::Value Start(const Napi::CallbackInfo& info) {
    // The thread waits for this lock, so the work of starting it comes before the first reading.
    const std::lock_guard<std::mutex> lock(mutex_);
    // It inherits this mask, and so leaves all signals to Node's threads.
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const int error = pthread_create(&thread_, nullptr, RunThread, this);
    pthread_sigmask(SIG_SETMASK, &before, nullptr);
    has_thread_ = error == 0;
    if (!has_thread_) return Napi::Number::New(info.Env(), -error);
    start_ns_ = NowNs();
    last_ = Read();
    first_seconds_ = last_.seconds;
    return ToObject(info.Env(), last_);
  }

  Napi::Value Take(const Napi::CallbackInfo& info) {
    std::vector<Sample> taken;
    {
      const std::lock_guard<std::mutex> lock(mutex_);
      is_paused_ = HasUnwritten();
      taken.swap(queue_);
    }
    auto samples = Napi::Array::New(info.Env());
    for (uint32_t i = 0; i < taken.size(); ++i) samples[i] = ToObject(info.Env(), taken[i]);
    return samples;
  }

  void Resume(const Napi::CallbackInfo& info) {
    const bool is_allowed = info[0].ToBoolean();
    const std::lock_guard<std::mutex> lock(mutex_);
    is_paused_ = false;
    may_write_ = template_ && is_allowed && !HasUnwritten();
  }

  void Stop(const Napi::CallbackInfo&) { End(); }

 private:
  using Wake = Napi::TypedThreadSafeFunction<>;

  struct Descriptor {
    int fd;
    size_t words;
  };

  static void EndInTeardown(void* sampler) { static_cast<Sampler*>(sampler)->End(); }

  static void* RunThread(void* sampler) {
    pthread_setname_np(pthread_self(), "pmon-sampler");
    static_cast<Sampler*>(sampler)->Run();
    return nullptr;
  }

  void End() {
    {
      const std::lock_guard<std::mutex> lock(mutex_);
      if (is_stopped_) return;
      is_stopped_ = true;
    }
    pthread_cond_signal(&stop_signal_);
    if (has_thread_) pthread_join(thread_, nullptr);
    napi_remove_env_cleanup_hook(env_, EndInTeardown, this);
    wake_.Release();
  }

  // The thread writes nothing after a sample that it has left to JavaScript, so only the last need be looked at.
  bool HasUnwritten() const { return !queue_.empty() && !queue_.back().IsWritten(); }

  Sample Read() const {
    Sample sample;
    sample.words.resize(words_);
    uint64_t* words = sample.words.data();
    const int64_t start_ns = NowNs();
    for (const Descriptor& descriptor : reads_) {
      const ssize_t bytes = descriptor.words * sizeof *words;
      if (read(descriptor.fd, words, bytes) != bytes) break;
      words += descriptor.words;
      ++sample.whole_reads;
    }
    sample.seconds = double(start_ns + NowNs()) / 2e9;
    return sample;
  }

  void Write(Sample& sample) {
    text_.clear();
    try {
      template_({last_.words, sample.words, sample.seconds - first_seconds_, sample.seconds - last_.seconds}, text_);
    } catch (const Unusual&) {
      return;
    }
    sample.has_text = true;
    sample.unwritten = text_.substr(WriteWhatFits(output_fd_, text_));
  }

  // Returns false if the sampler was stopped first. After a late reading, a time that is nearly due is left out.
  bool SleepUntilDue(std::unique_lock<std::mutex>& lock) {
    const int64_t due_ns = start_ns_ + ((NowNs() - start_ns_ + period_ns_ / 4) / period_ns_ + 1) * period_ns_;
    const timespec due{due_ns / kNsPerSecond, due_ns % kNsPerSecond};
    while (!is_stopped_ && pthread_cond_timedwait(&stop_signal_, lock.mutex()->native_handle(), &due) == 0) {
    }
    return !is_stopped_;
  }

  void Run() {
    std::unique_lock<std::mutex> lock(mutex_);
    for (bool is_whole = true; is_whole && SleepUntilDue(lock);) {
      if (is_paused_ || queue_.size() >= capacity_) continue;
      const bool may_write = may_write_;
      lock.unlock();
      Sample sample = Read();
      is_whole = sample.whole_reads == reads_.size();
      if (is_whole && may_write) Write(sample);
      last_ = sample;
      lock.lock();
      const bool is_written = sample.IsWritten();
      if (!is_written) may_write_ = false;
      if (is_written && batch_ == 0) queue_.clear();
      queue_.push_back(std::move(sample));
      if (!is_written || queue_.size() == batch_) wake_.NonBlockingCall();
    }
  }

  const napi_env env_;
  std::vector<Descriptor> reads_;
  size_t words_ = 0, capacity_ = 0, batch_ = 0;
  int64_t period_ns_ = 0, start_ns_ = 0;
  int output_fd_ = -1;
  TextTemplate template_;
  Wake wake_;
  pthread_t thread_{};
  bool has_thread_ = false;

  // Once it has started, only the thread uses these.
  double first_seconds_ = 0;
  Sample last_;
  std::string text_;

  // The mutex guards all below.
  std::mutex mutex_;
  pthread_cond_t stop_signal_;
  std::vector<Sample> queue_;
  bool is_stopped_ = false, is_paused_ = false, may_write_ = false;
};

}  // namespace

Napi::Function DefineSampler(Napi::Env env) { return Sampler::Define(env); }
