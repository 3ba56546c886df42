package io.mapgrid.spring;

import java.util.Locale;
import java.util.Set;
import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.type.AnnotatedTypeMetadata;

/** Only a clear no turns the grid off. A mistyped value goes on to be refused with the other settings. */
final class OnGridEnabledCondition extends SpringBootCondition {

    private static final Set<String> NO = Set.of("false", "off", "no", "0");

    @Override
    public ConditionOutcome getMatchOutcome(ConditionContext context, AnnotatedTypeMetadata metadata) {
        String enabled = context.getEnvironment().getProperty("grid.enabled", "true");
        return new ConditionOutcome(
                !NO.contains(enabled.strip().toLowerCase(Locale.ROOT)), "grid.enabled is " + enabled);
    }
}
