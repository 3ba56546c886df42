package io.mapgrid.internal.partition;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.Grid;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.member.GridMember;
import io.mapgrid.testing.TestCluster;
import java.util.List;
import org.junit.jupiter.api.Test;

class RegistryRemovalsTest {

    private static Registry registryOf(Grid member) {
        return ((GridMember) member).node().registry();
    }

    @Test
    void removalIsForgottenUnlessAMemberThatVanishedMayHaveTheItem() {
        try (TestCluster cluster = TestCluster.of(3, config -> config.partitionCount(7))) {
            Registry registry = registryOf(cluster.member(0));
            registry.publish("test/older", Bytes.EMPTY).join();
            cluster.split(List.of(cluster.member(2)));
            cluster.detect();
            cluster.awaitSafe();

            registry.publish("test/older", null).join();
            registry.publish("test/passing", Bytes.EMPTY).join();
            registry.publish("test/passing", null).join();
            for (int second = 0; second < 60; second++) {
                cluster.members().forEach(member -> registryOf(member).forgetPassing());
            }

            assertThat(registry.items())
                    .extracting(Registry.Item::name)
                    .contains("test/older")
                    .doesNotContain("test/passing");
            cluster.heal();
            cluster.awaitSafe();
            assertThat(cluster.members())
                    .allSatisfy(member ->
                            assertThat(registryOf(member).withPrefix("test/")).isEmpty());
        }
    }
}
