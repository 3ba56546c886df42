package io.mapgrid.internal.cluster;

import org.jgroups.logging.CustomLogFactory;
import org.jgroups.logging.Log;
import org.jgroups.logging.LogFactory;
import org.jgroups.logging.Slf4jLogImpl;

/** JGroups' log on SLF4J, with its INFO lines moved to DEBUG: the engine says what a user needs to know. */
final class QuietLog extends Slf4jLogImpl {

    private QuietLog(String category) {
        super(category);
    }

    /** The choice holds for the whole JVM, so one that the application has made stays. */
    static synchronized void install() {
        if (LogFactory.getCustomLogFactory() == null) {
            LogFactory.setCustomLogFactory(new CustomLogFactory() {
                @Override
                public Log getLog(Class<?> type) {
                    return new QuietLog(type.getName());
                }

                @Override
                public Log getLog(String category) {
                    return new QuietLog(category);
                }
            });
        }
    }

    @Override
    public void info(String message) {
        debug(message);
    }

    @Override
    public void info(String format, Object... arguments) {
        debug(format, arguments);
    }
}
