package io.mapgrid.jdbc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicReference;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.springframework.jdbc.CannotGetJdbcConnectionException;
import org.springframework.jdbc.datasource.DelegatingDataSource;

class ConnectionWaitTest {

    /** A thread that stayed would keep the class loader of a web application that has been undeployed. */
    @Test
    void theThreadThatEndsAWaitDoesNotStay() throws Exception {
        AtomicReference<Thread> timer = new AtomicReference<>();
        DataSource exhausted = new DelegatingDataSource() {
            @Override
            public Connection getConnection() throws SQLException {
                try {
                    new CountDownLatch(1).await();
                    throw new AssertionError();
                } catch (InterruptedException e) {
                    throw new SQLException(e);
                }
            }

            @Override
            public DataSource getTargetDataSource() {
                timer.set(Thread.currentThread());
                return null;
            }
        };

        assertThatThrownBy(() -> ConnectionWait.borrow(exhausted, Duration.ofMillis(100)))
                .isInstanceOf(CannotGetJdbcConnectionException.class);

        timer.get().join(20_000);
        assertThat(timer.get().isAlive()).isFalse();
    }
}
