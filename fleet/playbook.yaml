# Runs pmon on each host, and gathers the same folder that `pmon fleet` makes. docs/fleet.md lists the variables.
- name: Measure memory systems
  hosts: all
  gather_facts: false
  vars:
    out: "{{ (pmon_out | default('pmon-fleet')) if (pmon_out | default('')).startswith('/') else lookup('env', 'PWD') ~ '/' ~ pmon_out | default('pmon-fleet') }}"
    folder: "{{ out }}/{{ inventory_hostname | regex_replace('^[.]|[^A-Za-z0-9_.@+-]', '_') }}"
    experiment: "{{ pmon_experiment | default('quick') }}"
    is_file: "{{ '.' in experiment or '/' in experiment }}"
    source: "{{ experiment if experiment.startswith('/') else lookup('env', 'PWD') ~ '/' ~ experiment }}"
  tasks:
    # A block's condition is evaluated for each of its tasks, and would turn false once the run has been fetched.
    - name: See whether the host has a result
      ansible.builtin.set_fact: { pmon_has_result: "{{ (folder ~ '/run.json') is exists }}" }

    - name: Measure a host that has no result yet
      when: not (pmon_has_result | bool)
      block:
        - name: Note that it has none, in case it cannot be reached
          delegate_to: localhost
          become: false
          block:
            - name: Make its folder
              ansible.builtin.file: { path: "{{ folder }}", state: directory }
            - name: Write the note
              ansible.builtin.copy:
                { dest: "{{ folder }}/problem.txt", content: "It could not be reached, or the run was interrupted.\n" }

        - name: Make a scratch folder on the host's own drive
          ansible.builtin.tempfile: { state: directory, path: /var/tmp, prefix: pmon- }
          register: scratch

        - name: Send the experiment
          when: is_file | bool
          ansible.builtin.copy: { src: "{{ source }}", dest: "{{ scratch.path }}/" }

        - name: Run pmon
          ansible.builtin.command:
            chdir: "{{ scratch.path }}"
            argv:
              - timeout
              - "{{ pmon_seconds | default(1800) }}"
              - "{{ pmon_program | default('pmon') }}"
              - run
              - "{{ './' ~ (source | basename) if is_file | bool else experiment }}"
              - --out
              - result
          register: measured
          # 1 means that a formula failed, which is a result too. So is a run with holes, which gives 3 and names its files.
          failed_when: measured.rc not in [0, 1] and not (measured.rc == 3 and 'result/run.json' in measured.stdout)

        - name: Fetch the run and its report
          ansible.builtin.fetch: { src: "{{ scratch.path }}/result/{{ item }}", dest: "{{ folder }}/", flat: true }
          loop: [report.html, run.json]

        - name: Remove the note
          delegate_to: localhost
          become: false
          ansible.builtin.file: { path: "{{ folder }}/problem.txt", state: absent }

      rescue:
        - name: Note what went wrong
          delegate_to: localhost
          become: false
          ansible.builtin.copy:
            dest: "{{ folder }}/problem.txt"
            content: >
              {{ 'The run took too long. Raise pmon_seconds.' if ansible_failed_result.rc | default(0) == 124 else '' }}
              {{ (ansible_failed_result.stderr | default('') or ansible_failed_result.msg | default('It failed.'))[-300:] }}

        - name: Count the host as failed
          ansible.builtin.fail: { msg: "See {{ folder }}/problem.txt." }

      always:
        - name: Remove the scratch folder
          when: scratch.path is defined
          ansible.builtin.file: { path: "{{ scratch.path }}", state: absent }
