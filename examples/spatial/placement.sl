check spread: forall host. not exists a, b. runs_on(a, host) | runs_on(b, host) | true
find placed[replica, host]: somewhere runs_on(replica, host)
