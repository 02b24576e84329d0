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
    flags: "{{ (pmon_flags | default('')).split() if pmon_flags | default('') is string else pmon_flags | map('string') | list }}"
    # A later play knows by this name the scratch folders that an interrupted one left.
    scratch_prefix: "pmon-{{ (folder | hash('sha1'))[:12] }}-"
    saved_run: "{{ folder }}/run.json"
    saved_state: >-
      {{ 'none' if saved_run is not exists else
         'damaged' if 'steps' not in lookup('file', saved_run) | from_json else
         'unfinished' if 'unfinished' in lookup('file', saved_run) | from_json else 'finished' }}
  tasks:
    # A block's condition is evaluated for each of its tasks, and would change once the run has been fetched.
    - name: See what an earlier play left
      block:
        - name: Read the saved run
          ansible.builtin.set_fact: { pmon_earlier: "{{ saved_state }}" }
      rescue:
        - name: Take a run that cannot be read for damaged
          ansible.builtin.set_fact: { pmon_earlier: damaged }

    - name: Set a damaged run aside, so that the host is measured again
      when: pmon_earlier == 'damaged'
      delegate_to: localhost
      become: false
      ansible.builtin.command:
        argv: [mv, --backup=numbered, "{{ saved_run }}", "{{ saved_run }}.unreadable"]

    - name: Measure a host that has no finished run
      when: pmon_earlier != 'finished'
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
          ansible.builtin.tempfile: { state: directory, path: /var/tmp, prefix: "{{ scratch_prefix }}" }
          register: scratch

        - name: Send the experiment
          when: is_file | bool
          ansible.builtin.copy: { src: "{{ source }}", dest: "{{ scratch.path }}/" }

        - name: Send the steps that an earlier play finished
          when: pmon_earlier == 'unfinished'
          ansible.builtin.copy: { src: "{{ saved_run }}", dest: "{{ scratch.path }}/result/" }

        - name: Run pmon
          vars:
            limit: [timeout, -k, "30", "{{ pmon_seconds | default(1800) | string }}"]
            run:
              - "{{ pmon_program | default('pmon') }}"
              - run
              - "{{ './' ~ (source | basename) if is_file | bool else experiment }}"
          ansible.builtin.command:
            chdir: "{{ scratch.path }}"
            argv: "{{ limit + run + flags + ['--resume', '--out', 'result'] }}"
          register: measured
          # The run file tells whether it reached its end. A failed formula or a run with holes is a result too.
          failed_when: false

        - name: See what it saved
          ansible.builtin.find: { paths: "{{ scratch.path }}/result", patterns: [run.json, report.html] }
          register: saved

        - name: Fetch that, even if the run did not end
          ansible.builtin.fetch: { src: "{{ item }}", dest: "{{ folder }}/", flat: true }
          loop: "{{ saved.files | map(attribute='path') | sort }}"
          register: fetched

        - name: Check that the run reached its end
          when: saved_state != 'finished'
          ansible.builtin.fail:
            msg: >-
              {{ 'The run took too long. Raise pmon_seconds, or play again to go on from the steps that were fetched.'
                 if measured.rc | default(0) == 124 else
                 (measured.stderr | default('') or measured.msg | default('') or 'It left no run.')[-300:] }}

        - name: Find this play's scratch folder, and those of interrupted ones
          ansible.builtin.find: { paths: /var/tmp, patterns: "{{ scratch_prefix }}*", file_type: directory }
          register: scratches

        - name: Remove them
          ansible.builtin.file: { path: "{{ item }}", state: absent }
          loop: "{{ scratches.files | selectattr('uid', 'eq', scratch.uid) | map(attribute='path') | list }}"

      rescue:
        - name: Keep the reason
          vars: &unfetched
            is_unfetched: "{{ measured is defined and (fetched is not defined or fetched is failed) }}"
          ansible.builtin.set_fact:
            pmon_problem: >-
              {{ 'The run could not be fetched, and is still in ' ~ scratch.path ~ '/result on the host.'
                 if is_unfetched | bool else ansible_failed_result.msg | default('It failed.') }}

        - name: Remove the scratch folder, unless it holds the only copy of the run
          when: scratch.path is defined and not is_unfetched | bool
          vars: *unfetched
          ansible.builtin.file: { path: "{{ scratch.path }}", state: absent }

        - name: Note what went wrong
          delegate_to: localhost
          become: false
          ansible.builtin.copy: { dest: "{{ folder }}/problem.txt", content: "{{ pmon_problem }}\n" }

        - name: Count the host as failed
          ansible.builtin.fail: { msg: "{{ pmon_problem }}" }

    - name: Remove the note of a host that has its run
      delegate_to: localhost
      become: false
      ansible.builtin.file: { path: "{{ folder }}/problem.txt", state: absent }
