package io.mapgrid.internal.spi;

import io.mapgrid.Grid;
import io.mapgrid.config.GridConfig;
import io.mapgrid.internal.member.GridMember;
import io.mapgrid.internal.proxy.MapProxy;
import io.mapgrid.internal.refresh.RefreshService;
import io.mapgrid.spi.CacheMap;
import io.mapgrid.spi.CallObserver;
import io.mapgrid.spi.EffectiveMapSettings;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.spi.GridStatistics;
import io.mapgrid.spi.SettingsConflict;
import io.mapgrid.spi.TransactionBinding;
import java.util.List;
import java.util.Objects;
import java.util.Optional;

/** A member as a {@link GridSpi}. */
public final class GridSpiAdapter implements GridSpi {

    private final GridMember member;

    private GridSpiAdapter(GridMember member) {
        this.member = member;
    }

    public static boolean supports(Grid grid) {
        return grid instanceof GridMember;
    }

    public static GridSpi of(Grid grid) {
        if (Objects.requireNonNull(grid, "grid") instanceof GridMember member) {
            return new GridSpiAdapter(member);
        }
        throw new IllegalArgumentException("The SPI needs the Grid that Grid.start returned, not a "
                + grid.getClass().getName());
    }

    @Override
    public Grid grid() {
        return member;
    }

    @Override
    public GridConfig config() {
        return member.config();
    }

    @Override
    public boolean isClosing() {
        return member.isClosing();
    }

    @Override
    public boolean hasFirstReleaseMember() {
        return member.hasOldReleaseMember();
    }

    @Override
    public Optional<String> problem() {
        return Optional.ofNullable(member.problem());
    }

    @Override
    public GridStatistics statistics() {
        return new GridStatisticsAdapter(member.stats(), member.observers());
    }

    @Override
    public EffectiveMapSettings settingsOf(String map) {
        return new MapSettingsAdapter(member.definitionOf(map));
    }

    @Override
    public List<SettingsConflict> settingsConflicts() {
        return member.disagreements().stream().map(SettingsConflictAdapter::of).toList();
    }

    @Override
    public void bindTransactions(TransactionBinding binding) {
        member.bindTransactions(Objects.requireNonNull(binding, "binding"));
    }

    @Override
    public byte[] serialize(Object value) {
        return StandaloneValues.encode(member.node().codec(), value);
    }

    @Override
    public Object deserialize(byte[] bytes) {
        return StandaloneValues.decode(member.node().codec(), bytes);
    }

    @Override
    public <K, V> CacheMap<K, V> openCache(String map) {
        MapProxy<K, V> opened = member.<K, V>getMap(map).direct();
        opened.markAsCache();
        return new CacheMapAdapter<>(opened, opened.nonBlocking(), opened.cacheCalls(), () -> {
            openCache(RefreshService.claimsOf(map));
            return member.refreshes().ofCache(map);
        });
    }

    @Override
    public List<String> cacheNames() {
        return member.maps().all().stream()
                .filter(map -> map.isCache() && !map.name().startsWith(RESERVED_MAP_PREFIX))
                .map(map -> map.name())
                .sorted()
                .toList();
    }

    @Override
    public void observeCalls(CallObserver observer) {
        member.observers().observe(Objects.requireNonNull(observer, "observer"));
    }
}
