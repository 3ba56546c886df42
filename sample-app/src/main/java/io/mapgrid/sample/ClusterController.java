package io.mapgrid.sample;

import io.mapgrid.Grid;
import io.mapgrid.Member;
import java.time.Duration;
import java.util.List;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

/** Says who is in the cluster, and whether it could now lose a member without losing data. */
@RestController
class ClusterController {

    record Status(long process, List<Member> members, boolean safe) {}

    private final Grid grid;

    ClusterController(Grid grid) {
        this.grid = grid;
    }

    @GetMapping({"/", "/cluster"})
    Status status() {
        return new Status(ProcessHandle.current().pid(), grid.members(), grid.awaitSafe(Duration.ofSeconds(1)));
    }
}
