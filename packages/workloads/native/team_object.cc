#include "team_object.h"

#include "jobs.h"
#include "team.h"

namespace {

using Info = const Napi::CallbackInfo&;

class TeamObject : public Napi::ObjectWrap<TeamObject> {
 public:
  explicit TeamObject(Info info) : ObjectWrap(info) {}

  Napi::Value Add(Info info) {
    Arguments args(info);
    return Napi::Number::New(args.env, Open(args).Add(args.Whole("cpu")));
  }

  Napi::Value ThreadId(Info info) {
    Arguments args(info);
    return Napi::Number::New(args.env, Open(args).ThreadId(ReadThread(args)));
  }

  // Every request is checked before any thread is woken.
  void Assign(Info info) {
    Arguments args(info);
    Team& team = Open(args);
    args.Require(!team.IsBusy(), "The team has not finished its last jobs");
    const auto gate = args.Get("gate").As<Napi::Int32Array>();
    args.Require(gate.TypedArrayType() == napi_int32_array && gate.ElementLength() > 0,
                 "The gate is not an Int32Array");
    const auto jobs = args.Get("jobs").As<Napi::Array>();
    outcomes_.assign(jobs.Length(), {});
    regions_.clear();
    std::vector<Team::Assignment> assignments;
    std::vector<bool> is_taken(team.size());
    for (uint32_t index = 0; index < outcomes_.size(); ++index) {
      const Napi::HandleScope scope(args.env);
      const Arguments entry(jobs.Get(index));
      Arguments request(entry.Get("request"));
      const size_t thread = ReadThread(entry);
      args.Require(!is_taken[thread], "A thread has two jobs");
      is_taken[thread] = true;
      assignments.push_back({thread, [job = ReadJob(entry.Text("call"), request),
                                      outcome = &outcomes_[index]](Turn& turn) { *outcome = job(turn); }});
      regions_.push_back(request.SharedMemory());
    }
    gate_ = Napi::Persistent(gate);
    team.Assign(std::move(assignments), gate.Data());
  }

  Napi::Value Reaches(Info info) {
    Arguments args(info);
    const auto phase = args.OneOf<Team::Phase>("phase", {"ready", "ended"});
    return Napi::Boolean::New(args.env, Open(args).Await(phase, args.Whole("withinNs")));
  }

  Napi::Value Collect(Info info) {
    const Napi::Env env = info.Env();
    Napi::Array reports = Napi::Array::New(env);
    uint32_t index = 0;
    for (const Team::Report& report : team_ ? team_->Collect() : std::vector<Team::Report>{}) {
      Napi::Object object = Napi::Object::New(env);
      object["result"] = outcomes_[index].ToValue(env);
      object["firstCpu"] = report.first_cpu;
      object["lastCpu"] = report.last_cpu;
      if (!report.failure.empty()) object["failure"] = report.failure;
      reports[index++] = object;
    }
    regions_.clear();
    return reports;
  }

  void Close(Info) {
    team_.reset();
    regions_.clear();
  }

 private:
  Team& Open(const Arguments& args) {
    args.Require(team_ != nullptr, "The team is closed");
    return *team_;
  }

  size_t ReadThread(const Arguments& args) {
    const uint64_t thread = args.Whole("thread");
    args.Require(thread < Open(args).size(), "The team has no such thread");
    return thread;
  }

  // Running jobs use these three, so the team is declared last and destroyed first.
  Napi::Reference<Napi::Int32Array> gate_;
  std::vector<std::shared_ptr<Region>> regions_;
  std::vector<Outcome> outcomes_;
  std::unique_ptr<Team> team_ = std::make_unique<Team>();
};

}  // namespace

Napi::Function DefineTeamClass(Napi::Env env) {
  return TeamObject::DefineClass(env, "Team",
                                 {TeamObject::InstanceMethod<&TeamObject::Add>("add"),
                                  TeamObject::InstanceMethod<&TeamObject::ThreadId>("threadId"),
                                  TeamObject::InstanceMethod<&TeamObject::Assign>("assign"),
                                  TeamObject::InstanceMethod<&TeamObject::Reaches>("reaches"),
                                  TeamObject::InstanceMethod<&TeamObject::Collect>("collect"),
                                  TeamObject::InstanceMethod<&TeamObject::Close>("close")});
}
