package io.mapgrid.spring.internal.member;

import io.mapgrid.event.MembershipEvent;
import io.mapgrid.event.MembershipListener;
import org.springframework.context.ConfigurableApplicationContext;

/** Publishes membership events as application events, until the context closes and its listeners go. */
final class MembershipEventPublisher implements MembershipListener {

    private final ConfigurableApplicationContext context;

    MembershipEventPublisher(ConfigurableApplicationContext context) {
        this.context = context;
    }

    @Override
    public void memberAdded(MembershipEvent event) {
        publish(event);
    }

    @Override
    public void memberRemoved(MembershipEvent event) {
        publish(event);
    }

    private void publish(MembershipEvent event) {
        if (!context.isClosed()) {
            context.publishEvent(event);
        }
    }
}
