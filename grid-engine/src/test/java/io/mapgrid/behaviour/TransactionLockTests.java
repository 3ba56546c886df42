package io.mapgrid.behaviour;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mapgrid.GridMap;
import io.mapgrid.LockLostException;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.spi.TransactionBinding;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A caller's own lock that ends before its transaction does. The first member is always in that transaction. */
class TransactionLockTests {

    @AutoClose
    private final TestCluster cluster = TestCluster.of(2, grid -> grid.map("things", m -> m.transactionAware(true)));

    private final GridMap<String, Integer> inside = cluster.member(0).getMap("things");
    private final GridMap<String, Integer> outside = cluster.member(1).getMap("things");
    private TransactionBinding.Participant writes;

    @BeforeEach
    void begin() {
        outside.set("k", 1);
        GridSpi.of(cluster.member(0)).bindTransactions(new TransactionBinding() {
            @Override
            public boolean isActive() {
                return true;
            }

            @Override
            public Participant participant() {
                return writes;
            }

            @Override
            public void enlist(Participant participant) {
                writes = participant;
            }
        });
    }

    @Test
    void aConditionalWriteDoesNotReplaceWhatWasWrittenAfterTheLease() {
        prepareAndOutlastTheLease();
        outside.set("k", 3);

        assertThatThrownBy(writes::commit).hasCauseInstanceOf(LockLostException.class);

        assertThat(outside.get("k")).isEqualTo(3);
        assertThat(outside.isLocked("k")).isFalse();
    }

    @Test
    void itIsMadeIfNothingWas() {
        prepareAndOutlastTheLease();

        writes.commit();

        assertThat(outside.get("k")).isEqualTo(2);
        assertThat(outside.isLocked("k")).isFalse();
    }

    @Test
    void aLostLockFailsTheCommitAlsoIfItWasTakenAfterTheKeysFirstWrite() {
        inside.set("k", 2);
        inside.lock("k");
        inside.set("k", 3);
        outside.forceUnlock("k");

        assertThatThrownBy(writes::prepare).isInstanceOf(LockLostException.class);

        writes.rollback();
        assertThat(outside.isLocked("k")).isFalse();
    }

    private void prepareAndOutlastTheLease() {
        inside.lock("k", 10, TimeUnit.MINUTES);
        inside.replace("k", 1, 2);
        writes.prepare();
        cluster.advance(Duration.ofMinutes(11));
    }
}
