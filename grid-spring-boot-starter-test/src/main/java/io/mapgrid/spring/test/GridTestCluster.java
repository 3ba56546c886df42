package io.mapgrid.spring.test;

import io.mapgrid.Grid;
import java.util.List;

/** The members of a test's cluster. It is a bean in a test that has {@link AutoConfigureGrid}. */
public interface GridTestCluster {

    /**
     * The context's own member, and then the others. A test may close one of the others to see it leave; it is then missing
     * for all tests that share the context, so add {@code @DirtiesContext}.
     */
    List<Grid> members();
}
