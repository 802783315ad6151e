-- A store as format 1 wrote it. Every later release must open it, so never change this file.
PRAGMA application_id = 1382434669;
PRAGMA user_version = 1;
CREATE TABLE points (
    key TEXT PRIMARY KEY,
    engine TEXT NOT NULL,
    findings TEXT NOT NULL,
    checksum TEXT NOT NULL
);
INSERT INTO points VALUES (
    '0000000000000000000000000000000000000000000000000000000000000000',
    'an earlier engine',
    '{"nic": {"verdict": "strict", "best_deviation": "work and report truthfully after a delay of 0.1", "gain": {"mean": -0.046487086659966925, "stderr": 0.0, "low": -0.046487086659966925, "high": -0.046487086659966925}, "honest": {"reward": {"mean": 0.9531789646533438, "stderr": 0.0, "low": 0.9531789646533438, "high": 0.9531789646533438}, "utility": {"mean": 0.45317896465334384, "stderr": 0.0, "low": 0.45317896465334384, "high": 0.45317896465334384}}, "pays_cost": true, "break_even": {"alpha": 1.0491209280553986, "low": 1.0491209280553986, "high": 1.0491209280553986}, "complete": true, "kind": null}, "collusion": {"random": {"verdict": "resistant", "profitable_size": null, "self_sustaining_size": 30, "profitable_range": null, "self_sustaining_range": [30, 30]}, "single_report": {"verdict": "resistant", "profitable_size": null, "self_sustaining_size": 37, "profitable_range": null, "self_sustaining_range": [37, 37]}}, "notices": []}',
    '95607a29e9cdcc97c0a10b124cf9d981c645f504c71565cca80f03bd679d489b'
);
