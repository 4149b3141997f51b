package io.nxbft.state.store;

import org.rocksdb.BlockBasedTableConfig;
import org.rocksdb.BloomFilter;
import org.rocksdb.CompactionPriority;
import org.rocksdb.CompressionType;
import org.rocksdb.InfoLogLevel;
import org.rocksdb.LRUCache;
import org.rocksdb.Options;

/** RocksDB's options, and the native objects behind them. */
final class RocksSettings implements AutoCloseable {
    /** Each read asks the filter of every unmerged file, so writes wait while there are this many. */
    static final int MAX_UNMERGED_FILES = 32 * SortedFiles.PARTS;

    // The operating system's cache holds the rest, and gives it up when memory is short.
    private static final long CACHE_BYTES = 16 << 20;
    // Merges and snapshots read each row far more often than commands do, and pay for each block.
    private static final int BLOCK_BYTES = 16 << 10;
    private static final int FILTER_BITS_PER_KEY = 10;

    private final LRUCache cache = new LRUCache(CACHE_BYTES, 2);
    private final BloomFilter filter = new BloomFilter(FILTER_BITS_PER_KEY);
    private final Options options;

    /** A checkpoint is only ever scanned, so its filters stay on disk. */
    RocksSettings(boolean live) {
        BlockBasedTableConfig tables =
                new BlockBasedTableConfig().setBlockCache(cache).setBlockSize(BLOCK_BYTES);
        options = new Options()
                .setCreateIfMissing(live)
                .setTableFormatConfig(live ? tables.setFilterPolicy(filter) : tables)
                .setCompressionType(CompressionType.NO_COMPRESSION)
                .setBottommostCompressionType(CompressionType.LZ4_COMPRESSION)
                .setLevelCompactionDynamicLevelBytes(true)
                .setLevel0FileNumCompactionTrigger(4 * SortedFiles.PARTS)
                .setCompactionPriority(CompactionPriority.OldestSmallestSeqFirst)
                .setLevel0SlowdownWritesTrigger(2 * MAX_UNMERGED_FILES)
                .setLevel0StopWritesTrigger(4 * MAX_UNMERGED_FILES)
                .setMaxBackgroundJobs(2)
                .setMaxFileOpeningThreads(2)
                // Dirty pages that pile up would hold up the log's next sync.
                .setBytesPerSync(1 << 20)
                .setAllowFAllocate(false)
                .setAvoidUnnecessaryBlockingIO(true)
                .setSkipStatsUpdateOnDbOpen(true)
                .setStatsDumpPeriodSec(0)
                .setInfoLogLevel(InfoLogLevel.WARN_LEVEL)
                .setMaxLogFileSize(1 << 20)
                .setKeepLogFileNum(2);
    }

    Options options() {
        return options;
    }

    @Override
    public void close() {
        options.close();
        filter.close();
        cache.close();
    }
}
